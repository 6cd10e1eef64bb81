import { runMigrations as migrateQueues } from "bullmq";
import { type ClientBase, DatabaseError } from "pg";
import sql, { type Sql } from "sql-template-tag";
import { StartupError } from "../values/errors";
import type { Database } from "./database";
import { beginLongTransaction } from "./sessions";
import { runPrepared } from "./wire/batch";
import { messageWithoutValues } from "./wire/statements";

export interface Migration {
  /** Starts with a four-digit number. All subgraphs' migrations run in name order. */
  readonly name: string;
  readonly sql: string;
  /** Runs after `sql` in the same transaction, for a change to data that SQL cannot work out. */
  finish?(client: ClientBase): Promise<void>;
}

/** The advisory lock that is held while tables change. */
export const MIGRATION_LOCK = "hashtextextended('foyer.migrate', 0)";

type Read = <Row>(query: Sql) => Promise<Row[]>;

/** The migrations that the database has not had. Throws if it has had one that this release does not know. */
async function missingMigrations(read: Read, migrations: readonly Migration[]): Promise<Migration[]> {
  const [table] = await read<{ found: boolean }>(
    sql`select to_regclass('public.foyer_migrations') is not null as found`,
  );
  const applied = table?.found ? await read<{ name: string }>(sql`select name from public.foyer_migrations`) : [];
  const unknown = applied.find(({ name }) => !migrations.some((known) => known.name === name));
  if (unknown)
    throw new StartupError(`the database was migrated by a newer Foyer (it has ${unknown.name}); upgrade this one`);
  return migrations.filter(({ name }) => !applied.some((done) => done.name === name));
}

export async function requireMigrated(database: Database, migrations: readonly Migration[]): Promise<void> {
  const [first] = await missingMigrations((query) => database.rows(query), migrations);
  if (first) throw new StartupError(`the database lacks the migration ${first.name}; run foyer migrate first`);
}

/** Applies and records migrations, inside the caller's own transaction. */
export async function applyMigrations(client: ClientBase, migrations: readonly Migration[]): Promise<void> {
  await client.query(`
    create table if not exists public.foyer_migrations (
      id serial primary key, name varchar(255), executed_at timestamptz default current_timestamp)`);
  for (const { name, sql: statements, finish } of migrations.toSorted((first, second) =>
    first.name < second.name ? -1 : 1,
  )) {
    await client.query(statements);
    await finish?.(client);
    await client.query("insert into public.foyer_migrations (name) values ($1)", [name]);
  }
}

/** Opens a transaction in which no other process changes or backs up the tables. */
export async function beginMigrating(client: ClientBase): Promise<void> {
  await beginLongTransaction(client, "writing");
  await client.query(`select pg_advisory_xact_lock(${MIGRATION_LOCK})`);
}

/** Brings Foyer's tables up to date in one transaction, and BullMQ's in another. Processes that start together take turns. */
export async function migrate(database: Database, migrations: readonly Migration[]): Promise<void> {
  const session = await database.writers.connect();
  // BullMQ opens its own transaction, which would have the usual limits.
  const query = (text: string, values?: unknown[]): Promise<unknown> =>
    text === "BEGIN" ? beginMigrating(session) : session.query(text, values);
  try {
    await beginMigrating(session);
    const missing = await missingMigrations((statement) => runPrepared(session, statement), migrations);
    if (missing.length > 0) await applyMigrations(session, missing);
    await session.query("commit");
    await migrateQueues({ query } as ClientBase);
  } catch (error) {
    if (!(error instanceof DatabaseError)) throw error;
    throw new StartupError(`the database could not be migrated: ${messageWithoutValues(error)}`);
  } finally {
    // Closing the connection undoes a failure, whatever state it was left in.
    session.release(true);
  }
}
