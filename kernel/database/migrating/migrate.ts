import { runMigrations as migrateQueues, SchemaVersionMismatchError } from "bullmq";
import { type ClientBase, DatabaseError } from "pg";
import { StartupError } from "../../values/errors";
import type { Database } from "../database";
import { beginLongTransaction } from "../sessions";
import { runPrepared } from "../wire/batch";
import { messageWithoutValues } from "../wire/statements";
import { breakingChange, readSchemaFacts, type SchemaFacts } from "./additive";
import { compareHistory, type MigrationState, prepareHistory, readHistory, recordMigration } from "./history";
import type { PlannedMigration } from "./migration";

/** The advisory lock that is held while tables change. */
export const MIGRATION_LOCK = "hashtextextended('foyer.migrate', 0)";

export interface MigrationOptions {
  /** Outside modules whose tables may be in the database although they are not loaded. */
  readonly ignoredModules?: readonly string[];
  /** Looks at the migrated tables before anything is committed, and throws to refuse them. */
  check?(client: ClientBase, state: MigrationState): Promise<void>;
}

export async function requireMigrated(
  database: Database,
  migrations: readonly PlannedMigration[],
  { ignoredModules = [], check }: MigrationOptions = {},
): Promise<MigrationState> {
  const state = compareHistory(await readHistory((query) => database.rows(query)), migrations, ignoredModules);
  const [first] = state.missing;
  if (first) throw new StartupError(`the database lacks the migration ${first.name}; run foyer migrate first`);
  const client = await database.readers.connect();
  try {
    await check?.(client, state);
  } finally {
    client.release();
  }
  return state;
}

async function runMigration(client: ClientBase, migration: PlannedMigration): Promise<void> {
  try {
    await client.query(migration.sql);
    await migration.finish?.(client);
  } catch (error) {
    throw error instanceof DatabaseError ? Object.assign(error, { migration: migration.name }) : error;
  }
}

/** Applies and records migrations in the order given, inside the caller's own transaction. */
export async function applyMigrations(
  client: ClientBase,
  migrations: readonly PlannedMigration[],
  isNewDatabase = false,
): Promise<void> {
  await prepareHistory(client, []);
  let facts: SchemaFacts | undefined;
  for (const migration of migrations) {
    // Every upgrade checks Foyer's own, so a first start is spared the time.
    const isChecked = migration.additive && (!isNewDatabase || migration.outsideModule);
    const before = isChecked ? (facts ?? (await readSchemaFacts(client))) : undefined;
    await runMigration(client, migration);
    facts = before && (await readSchemaFacts(client));
    const broken = before && facts && breakingChange(before, facts);
    if (broken) throw new StartupError(`the migration ${migration.name} is marked additive, but it ${broken}`);
    await recordMigration(client, migration);
  }
}

/** Opens a transaction in which no other process changes or backs up the tables. */
export async function beginMigrating(client: ClientBase): Promise<void> {
  await beginLongTransaction(client, "writing");
  await client.query(`select pg_advisory_xact_lock(${MIGRATION_LOCK})`);
}

/** Brings Foyer's tables up to date in one transaction, and BullMQ's in another. Processes that start together take turns. */
export async function migrate(
  database: Database,
  migrations: readonly PlannedMigration[],
  { ignoredModules = [], check }: MigrationOptions = {},
): Promise<MigrationState> {
  const session = await database.writers.connect();
  // BullMQ opens its own transaction, which would have the usual limits.
  const query = (text: string, values?: unknown[]): Promise<unknown> =>
    text === "BEGIN" ? beginMigrating(session) : session.query(text, values);
  try {
    await beginMigrating(session);
    const applied = await readHistory((statement) => runPrepared(session, statement));
    const state = compareHistory(applied, migrations, ignoredModules);
    if (applied.some(({ checksum }) => !checksum)) await prepareHistory(session, migrations);
    if (state.missing.length > 0) await applyMigrations(session, state.missing, applied.length === 0);
    await check?.(session, state);
    await session.query("commit");
    await migrateQueues({ query } as ClientBase);
    return state;
  } catch (error) {
    if (error instanceof SchemaVersionMismatchError)
      throw new StartupError("the job queues' tables were migrated by a newer Foyer; upgrade this one");
    if (!(error instanceof DatabaseError)) throw error;
    const where = "migration" in error ? ` (in ${error.migration})` : "";
    // An error with a position quotes the migration's own text, and no stored value.
    const reason = error.position ? error.message : messageWithoutValues(error);
    throw new StartupError(`the database could not be migrated: ${reason}${where}`);
  } finally {
    // Closing the connection undoes a failure, whatever state it was left in.
    session.release(true);
  }
}
