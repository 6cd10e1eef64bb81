import { fileArgument } from "../backup/file-argument";
import { describeContents } from "../backup/manifest";
import { restoreBackup } from "../backup/restore-backup";
import { readConfig } from "../config";
import { MIGRATIONS } from "../open-services";

export async function restore(args: string[]): Promise<void> {
  const manifest = await restoreBackup(readConfig(process.env, false), fileArgument("restore", args), MIGRATIONS);
  process.stdout.write(`Restored ${describeContents(manifest)}, as they were at ${manifest.takenAt}.\n`);
}
