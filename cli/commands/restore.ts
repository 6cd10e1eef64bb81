import { describeContents } from "../../server/backup/manifest";
import { restoreBackup } from "../../server/backup/restore-backup";
import { readConfig } from "../../server/settings/config";
import { MIGRATIONS } from "../../server/start/open-services";
import { fileArgument } from "./file-argument";

export async function restore(args: string[]): Promise<void> {
  const manifest = await restoreBackup(readConfig(process.env, false), fileArgument("restore", args), MIGRATIONS);
  process.stdout.write(`Restored ${describeContents(manifest)}, as they were at ${manifest.takenAt}.\n`);
}
