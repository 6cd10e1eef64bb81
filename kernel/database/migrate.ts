import { Migrator, Migration as OrmMigration } from "@mikro-orm/migrations";
import { runMigrations as migrateQueues } from "bullmq";
import sql from "sql-template-tag";
import { StartupError } from "../errors";
import type { Database } from "./database";

export interface Migration {
  /** Starts with a four-digit number. All subgraphs' migrations run in name order. */
  readonly name: string;
  readonly sql: string;
}

function migratorFor({ orm }: Database, migrations: readonly Migration[]): Migrator {
  const migrationsList = migrations
    .toSorted((first, second) => (first.name < second.name ? -1 : 1))
    .map(({ name, sql: statements }) => ({
      name,
      class: class extends OrmMigration {
        override up(): void {
          this.addSql(statements);
        }
      },
    }));
  orm.config.set("migrations", {
    ...orm.config.get("migrations"),
    migrationsList,
    tableName: "public.foyer_migrations",
    snapshot: false,
    silent: true,
    disableForeignKeys: false,
  });
  return new Migrator(orm.em);
}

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

/** Brings the database up to date in one transaction. Processes that start together take turns. */
export async function migrate(database: Database, migrations: readonly Migration[]): Promise<void> {
  const session = await database.readers.connect();
  try {
    await session.query("select pg_advisory_lock(hashtextextended('foyer.migrate', 0))");
    await missingMigrations(database, migrations);
    await migratorFor(database, migrations).up();
    await migrateQueues(session);
  } finally {
    // Closing the session frees the lock, whatever state it was left in.
    session.release(true);
  }
}
