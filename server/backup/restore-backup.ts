import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { DatabaseError } from "pg";
import { StartupError } from "#kernel";
import { messageWithoutValues, type PlannedMigration } from "#kernel/internal";
import { prepareDataFolder } from "../files/data-folder";
import { handOver, otherOwnerOf } from "../files/file-owners";
import { knownSecrets } from "../secrets/known-secrets";
import type { Config } from "../settings/config";
import { withClosers } from "../start/closers";
import { readArchive } from "./archive";
import { connector } from "./connect";
import { loadDatabase } from "./load-database";
import { MANIFEST, type Manifest, SECRET, TABLES } from "./manifest";
import { restorablePart } from "./restorable";

/** A freshly formatted volume counts as empty. */
function requireEmpty(dataDir: string, draft = ""): void {
  const [found] = readdirSync(dataDir).filter((name) => name !== "lost+found" && name !== basename(draft));
  if (found)
    throw new StartupError(
      `the data folder ${dataDir} is not empty (it has ${found}); set FOYER_DATA_DIR to a new one`,
    );
}

/** Makes `draft` a whole data folder. */
async function restoreInto(
  draft: string,
  config: Config,
  file: string,
  migrations: readonly PlannedMigration[],
): Promise<Manifest> {
  const manifest = await readArchive(file, draft);
  const wanted = restorablePart(manifest, migrations, config.ignoredModules);
  const missing = [SECRET, ...manifest.tables.map((_table, index) => join(TABLES, String(index)))].find(
    (path) => !existsSync(join(draft, path)),
  );
  if (missing) throw new StartupError(`the backup is damaged: it lacks ${missing}`);
  if (config.secret && !knownSecrets(config).includes(readFileSync(join(draft, SECRET), "utf8").trim()))
    throw new StartupError("FOYER_SECRET is not the backup's secret; unset it, and the backup's own is restored");
  const owner = otherOwnerOf(config.settings.dataDir);
  if (owner) handOver(draft, owner);

  await withClosers(async (closers) =>
    loadDatabase(await connector(config.databaseUrl, draft, closers), wanted, draft, migrations),
  ).catch((error) => {
    if (!(error instanceof DatabaseError)) throw error;
    throw new StartupError(`the backup could not be loaded: ${messageWithoutValues(error)}`);
  });
  for (const path of [MANIFEST, TABLES]) rmSync(join(draft, path), { recursive: true });
  return { ...manifest, ...wanted };
}

/** Restores all of the backup or nothing. The draft lies inside the data folder, since that may be a mount point. */
export async function restoreBackup(
  config: Config,
  file: string,
  migrations: readonly PlannedMigration[] = config.modules.migrations,
): Promise<Manifest> {
  const { dataDir } = config.settings;
  const existed = existsSync(dataDir);
  prepareDataFolder(dataDir);
  requireEmpty(dataDir);
  const draft = mkdtempSync(join(dataDir, "unfinished-restore-"));
  try {
    const manifest = await restoreInto(draft, config, file, migrations);
    // A server may have been started on the folder meanwhile.
    requireEmpty(dataDir, draft);
    for (const name of readdirSync(draft)) renameSync(join(draft, name), join(dataDir, name));
    return manifest;
  } finally {
    rmSync(draft, { recursive: true, force: true });
    if (!existed && readdirSync(dataDir).length === 0) rmdirSync(dataDir);
  }
}
