import { Migrator, Migration as OrmMigration } from "@mikro-orm/migrations";
import { runMigrations as migrateQueues } from "bullmq";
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
    .map(({ name, sql }) => ({
      name,
      class: class extends OrmMigration {
        override up(): void {
          this.addSql(sql);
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

/** Brings the database up to date in one transaction. Processes that start together take turns. */
export async function migrate(database: Database, migrations: readonly Migration[]): Promise<void> {
  const session = await database.readers.connect();
  try {
    await session.query("select pg_advisory_lock(hashtextextended('foyer.migrate', 0))");
    const migrator = migratorFor(database, migrations);
    const applied = await migrator.getExecutedMigrations();
    const unknown = applied.find(({ name }) => !migrations.some((known) => known.name === name));
    if (unknown) {
      throw new StartupError(`the database was migrated by a newer Foyer (it has ${unknown.name}); upgrade this one`);
    }
    await migrator.up();
    await migrateQueues(session);
  } finally {
    // Closing the session frees the lock, whatever state it was left in.
    session.release(true);
  }
}
