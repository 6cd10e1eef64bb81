import type { Module } from "#kernel";
import { describeContents } from "../../server/backup/manifest";
import { takeBackup } from "../../server/backup/take-backup";
import { readConfig } from "../../server/settings/config";
import { fileArgument } from "./file-argument";

export async function backup(args: string[], modules: readonly Module[]): Promise<void> {
  const file = fileArgument("backup", args);
  const manifest = await takeBackup(readConfig(process.env, false, modules), file);
  process.stdout.write(
    `Wrote ${describeContents(manifest)} to ${file}.\nIt holds the installation's secret, so keep it private.\n`,
  );
}
