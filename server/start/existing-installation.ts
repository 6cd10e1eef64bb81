// For commands that work on an installation as it stands. They create nothing and migrate nothing, so a mistyped
// folder never becomes a new, empty database that passes every check.
import { Context, StartupError, systemClock } from "#kernel";
import { Database, requireMigrated, type Vault } from "#kernel/internal";
import { hasEmbeddedDatabase, startEmbeddedPostgres } from "../embedded-postgres";
import { urlOf } from "../http/listener";
import { migrationOptions } from "../migrations/options";
import { createLogger } from "../observability/logger";
import { findVault } from "../secrets/open-vault";
import type { Config } from "../settings/config";
import type { Closers } from "./closers";
import { wireServices } from "./open-services";

export async function existingDatabaseUrl(config: Config, closers: Closers): Promise<string> {
  const { dataDir } = config.settings;
  if (config.databaseUrl) return config.databaseUrl;
  if (!hasEmbeddedDatabase(dataDir))
    throw new StartupError(`there is no database in ${dataDir}; set FOYER_DATA_DIR or DATABASE_URL, or run foyer init`);
  const embedded = await startEmbeddedPostgres(dataDir);
  closers.add(() => embedded.stop());
  return embedded.url;
}

/** The migrations of the next release that the database has had. Throws if this release cannot work on it. */
export async function newerMigrations(database: Database, config: Config): Promise<readonly string[]> {
  return (await requireMigrated(database, config.modules.migrations, migrationOptions(config))).ahead;
}

export async function openExistingDatabase(config: Config, closers: Closers): Promise<Database> {
  const url = await existingDatabaseUrl(config, closers);
  const database = await Database.open(url, 2, createLogger(config.logLevel), config.databaseOptions);
  closers.add(() => database.close());
  await newerMigrations(database, config);
  return database;
}

export async function existingVault(database: Database, config: Config): Promise<Vault> {
  const vault = await findVault(database, config);
  if (!vault) throw new StartupError("the database has no secret yet; run foyer migrate first");
  return vault;
}

/** It has no link to Redis, and runs no jobs. */
export function visitorContext(config: Config, database: Database, vault: Vault): Context {
  const settings = { ...config.settings, publicUrl: config.publicUrl ?? urlOf(config.host, config.port) };
  const log = createLogger(config.logLevel);
  return Context.background(
    wireServices({ database, vault, settings, log, clock: systemClock, modules: config.modules }).services,
  );
}
