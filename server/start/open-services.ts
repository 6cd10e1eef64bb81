import type { Logger } from "pino";
import { type Clock, contributionsOf, type ModuleSet, type Services, StartupError } from "#kernel";
import {
  type CounterFactory,
  Database,
  Feed,
  JobRunner,
  localCounter,
  migrate,
  pruneKernel,
  RateLimiter,
  requireMigrated,
  requireSoundDatabase,
} from "#kernel/internal";
import type { FederatedGraph } from "../../gateway";
import { watchTables } from "../../subgraphs/integrations";
import { startEmbeddedPostgres } from "../embedded-postgres";
import { prepareDataFolder } from "../files/data-folder";
import { migrationOptions } from "../migrations/options";
import { requireNoDataLeftOut } from "../modules/domains";
import { findVault, settleVault } from "../secrets/open-vault";
import type { Config } from "../settings/config";
import type { Closers } from "./closers";
import { sharedCounters } from "./shared-counters";

export interface Wiring {
  readonly clock: Clock;
  readonly log: Logger;
  /** One that is already loaded, which several Foyers in a process can share. */
  readonly graph?: FederatedGraph;
}

interface Opening extends Wiring {
  readonly config: Config;
  readonly publicUrl: string;
  readonly closers: Closers;
  /** A server owns the embedded database, a command may share it, and a replica neither has one nor migrates. */
  readonly purpose: "server" | "command" | "replica";
}

async function databaseUrl({ config, closers, log, purpose }: Opening): Promise<string> {
  if (config.databaseUrl) return config.databaseUrl;
  if (purpose === "replica") throw new StartupError("DATABASE_URL must be set for a gateway, a subgraph or a worker");
  const { dataDir } = config.settings;
  const embedded = await startEmbeddedPostgres(dataDir, (err) =>
    log.error({ err }, `the embedded PostgreSQL stopped and ${err ? "did not come" : "is"} back`),
  );
  closers.add(() => embedded.stop());
  if (!embedded.owned && purpose === "server") {
    throw new StartupError(`another Foyer is using the data folder ${dataDir}; stop it, or set FOYER_DATA_DIR`);
  }
  return embedded.url;
}

export function watchAuditedTables(database: Database, modules: ModuleSet): Promise<void> {
  const schemas = modules.installed.map(({ name }) => name);
  return watchTables(database, schemas, modules.auditedTables);
}

async function openDatabase(opening: Opening): Promise<Database> {
  const { poolSize, databaseOptions, modules } = opening.config;
  const database = await Database.open(await databaseUrl(opening), poolSize, opening.log, databaseOptions);
  opening.closers.add(() => database.close());
  const connection = await database.readers.connect();
  await requireSoundDatabase(connection).finally(() => connection.release());
  // A start with the wrong secret is refused before it can migrate anything.
  await findVault(database, opening.config);
  const prepare = opening.purpose === "replica" ? requireMigrated : migrate;
  const { ahead } = await prepare(database, modules.migrations, migrationOptions(opening.config));
  // The newer release has set the audit triggers, and only it knows which of its columns are secrets.
  if (ahead.length > 0) opening.log.warn({ migrations: ahead }, "the database is one release ahead of this process");
  else await watchAuditedTables(database, modules);
  await requireNoDataLeftOut(database, modules);
  if (opening.purpose !== "command") database.watchdog.start();
  return database;
}

type Foundations = Pick<Services, "database" | "vault" | "settings" | "clock" | "log" | "modules">;

/** Wires the modules together. Nothing runs in the background yet. */
export function wireServices(
  foundations: Foundations,
  counters: CounterFactory = localCounter,
): { services: Services; jobs: JobRunner } {
  const { database, settings, log, modules } = foundations;
  const services: Services = {
    ...foundations,
    limiter: new RateLimiter(settings.rates, counters),
    feed: new Feed(database, settings.socketBacklog, log),
    ports: modules.ports,
    hooks: contributionsOf(modules.installed),
    wakeJobs: () => void jobs.wake(),
  };
  const jobs = new JobRunner(services, modules.jobs, [pruneKernel, ...modules.schedules]);
  return { services, jobs };
}

/** Opens and migrates the database, and wires the modules to it. */
export async function openServices(opening: Opening): Promise<{ services: Services; jobs: JobRunner }> {
  const { config, publicUrl, clock, log } = opening;
  const settings = { ...config.settings, publicUrl };
  prepareDataFolder(settings.dataDir);
  const database = await openDatabase(opening);
  const vault = await settleVault(database, config);
  const installation = vault.hash("fingerprint", "redis").slice(0, 12);
  const counters =
    settings.redisUrl && settings.rates
      ? await sharedCounters(settings.redisUrl, installation, opening.closers)
      : localCounter;
  return wireServices({ database, vault, settings, clock, log, modules: config.modules }, counters);
}
