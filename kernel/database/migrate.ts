import { runMigrations as migrateQueues } from "bullmq";
import type { ClientBase } from "pg";
import sql from "sql-template-tag";
import { StartupError } from "../errors";
import type { Database } from "./database";

export interface Migration {
  /** Starts with a four-digit number. All subgraphs' migrations run in name order. */
  readonly name: string;
  readonly sql: string;
  /** Runs after `sql` in the same transaction, for a change to data that SQL cannot work out. */
  finish?(client: ClientBase): Promise<void>;
}

/** The advisory lock that is held while tables change. */
export const MIGRATION_LOCK = "hashtextextended('foyer.migrate', 0)";

/** The migrations that the database has not had. Throws if it has had one that this release does not know. */
async function missingMigrations(database: Database, migrations: readonly Migration[]): Promise<Migration[]> {
  const [table] = await database.rows<{ found: boolean }>(
    sql`select to_regclass('public.foyer_migrations') is not null as found`,
  );
  const applied = table?.found
    ? await database.rows<{ name: string }>(sql`select name from public.foyer_migrations`)
    : [];
  const unknown = applied.find(({ name }) => !migrations.some((known) => known.name === name));
  if (unknown)
    throw new StartupError(`the database was migrated by a newer Foyer (it has ${unknown.name}); upgrade this one`);
  return migrations.filter(({ name }) => !applied.some((done) => done.name === name));
}

export async function requireMigrated(database: Database, migrations: readonly Migration[]): Promise<void> {
  const [first] = await missingMigrations(database, migrations);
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

/** Brings the database up to date in one transaction. Processes that start together take turns. */
export async function migrate(database: Database, migrations: readonly Migration[]): Promise<void> {
  // Not a reader, as the pool may have only one, and the look-up below needs it.
  const session = await database.writers.connect();
  try {
    await session.query(`select pg_advisory_lock(${MIGRATION_LOCK})`);
    const missing = await missingMigrations(database, migrations);
    if (missing.length > 0) {
      await session.query("begin");
      await applyMigrations(session, missing);
      await session.query("commit");
    }
    await migrateQueues(session);
  } finally {
    // Closing the session frees the lock and undoes a failure, whatever state it was left in.
    session.release(true);
  }
}
