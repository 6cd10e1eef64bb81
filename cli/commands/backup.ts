import { describeContents } from "../../server/backup/manifest";
import { takeBackup } from "../../server/backup/take-backup";
import { readConfig } from "../../server/settings/config";
import { fileArgument } from "./file-argument";

export async function backup(args: string[]): Promise<void> {
  const file = fileArgument("backup", args);
  const manifest = await takeBackup(readConfig(process.env, false), file);
  process.stdout.write(
    `Wrote ${describeContents(manifest)} to ${file}.\nIt holds the installation's secret, so keep it private.\n`,
  );
}
