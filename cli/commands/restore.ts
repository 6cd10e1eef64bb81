import type { Module } from "#kernel";
import { describeContents } from "../../server/backup/manifest";
import { restoreBackup } from "../../server/backup/restore-backup";
import { readConfig } from "../../server/settings/config";
import { fileArgument } from "./file-argument";

export async function restore(args: string[], modules: readonly Module[]): Promise<void> {
  const manifest = await restoreBackup(readConfig(process.env, false, modules), fileArgument("restore", args));
  process.stdout.write(`Restored ${describeContents(manifest)}, as they were at ${manifest.takenAt}.\n`);
}
