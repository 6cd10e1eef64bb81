import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { copyFile } from "node:fs/promises";
import { join } from "node:path";
import { StartupError } from "#kernel";
import { hasEmbeddedDatabase } from "../embedded-postgres";
import { packageVersion } from "../files/package-files";
import { knownSecrets, wrongSecret } from "../secrets/known-secrets";
import { ringFrom, type StoredSecrets } from "../secrets/stored-secrets";
import type { Config } from "../settings/config";
import { withClosers } from "../start/closers";
import { writeArchive } from "./archive";
import { connector } from "./connect";
import { dumpDatabase } from "./dump-database";
import { type Manifest, SECRET, UPLOADS } from "./manifest";

/** A file that the server deletes meanwhile is left out. */
async function copyUploads(from: string, to: string): Promise<void> {
  try {
    const entries = readdirSync(from, { withFileTypes: true });
    mkdirSync(to);
    for (const entry of entries) {
      const paths = [join(from, entry.name), join(to, entry.name)] as const;
      await (entry.isDirectory() ? copyUploads(...paths) : copyFile(...paths).catch(unlessGone));
    }
  } catch (error) {
    unlessGone(error);
  }
}

function unlessGone(error: unknown): void {
  if (Object(error).code !== "ENOENT") throw error;
}

/** A backup with any other secret than the one in force at its instant could never be opened. */
function keepSecret(config: Config, stored: StoredSecrets, folder: string): void {
  const ring = ringFrom(stored, knownSecrets(config));
  if (!ring) throw wrongSecret(config);
  writeFileSync(join(folder, SECRET), `${ring.current}\n`, { mode: 0o600 });
}

function draftFolderBeside(file: string): string {
  if (existsSync(file)) throw new StartupError(`${file} already exists; name a new file`);
  try {
    return mkdtempSync(`${file}.part-`);
  } catch (error) {
    throw new StartupError(`cannot write beside ${file} (${Object(error).code})`);
  }
}

/** The file appears only once it is whole. */
export async function takeBackup(config: Config, file: string): Promise<Manifest> {
  const { dataDir } = config.settings;
  if (!config.databaseUrl && !hasEmbeddedDatabase(dataDir))
    throw new StartupError(`${dataDir} holds no database; set FOYER_DATA_DIR or DATABASE_URL as the server has them`);
  const draft = draftFolderBeside(file);
  try {
    const contents = join(draft, "contents");
    mkdirSync(contents);
    const takenAt = new Date().toISOString();
    const snapshot = await withClosers(async (closers) =>
      dumpDatabase(await connector(config.databaseUrl, dataDir, closers), contents, (stored) =>
        keepSecret(config, stored, contents),
      ),
    );
    // After the rows, so that every upload that they mention has been written.
    await copyUploads(join(dataDir, UPLOADS), join(contents, UPLOADS));
    const manifest: Manifest = { format: "foyer-backup/1", release: packageVersion(), takenAt, ...snapshot };
    await writeArchive(contents, manifest, join(draft, "archive"));
    renameSync(join(draft, "archive"), file);
    return manifest;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}
