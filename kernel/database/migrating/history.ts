// The record of the migrations that a database has had, and how it compares with those that this process knows.
import type { ClientBase } from "pg";
import sql, { type Sql } from "sql-template-tag";
import { StartupError } from "../../values/errors";
import { checksumOf, type PlannedMigration } from "./migration";

/** The first releases recorded only the name. */
export interface AppliedMigration {
  readonly name: string;
  readonly checksum?: string | null;
  readonly additive?: boolean | null;
  readonly release?: number | null;
  readonly outside_module?: string | null;
}

export interface MigrationState {
  /** Those that the database has not had, in order. */
  readonly missing: readonly PlannedMigration[];
  /** The names of the additive migrations that the next release has applied. */
  readonly ahead: readonly string[];
}

export async function readHistory(read: <Row>(query: Sql) => Promise<Row[]>): Promise<AppliedMigration[]> {
  const [table] = await read<{ found: boolean }>(
    sql`select to_regclass('public.foyer_migrations') is not null as found`,
  );
  if (!table?.found) return [];
  // As JSON, because the table's columns depend on the release that last migrated it.
  const rows = await read<{ applied: AppliedMigration }>(
    sql`select to_jsonb(applied) as applied from public.foyer_migrations as applied order by id`,
  );
  return rows.map(({ applied }) => applied);
}

/** Makes the table, or gives an earlier release's the columns and checksums that it lacks. */
export async function prepareHistory(client: ClientBase, migrations: readonly PlannedMigration[]): Promise<void> {
  await client.query(`
    create table if not exists public.foyer_migrations (
      id serial primary key, name varchar(255), executed_at timestamptz default current_timestamp);
    alter table public.foyer_migrations add if not exists checksum text, add if not exists additive boolean,
      add if not exists release integer, add if not exists outside_module text`);
  await client.query(
    `update public.foyer_migrations as applied set checksum = known.checksum, release = known.release
     from unnest($1::text[], $2::text[], $3::integer[]) as known (name, checksum, release)
     where applied.name = known.name and applied.checksum is null`,
    [migrations.map(({ name }) => name), migrations.map(checksumOf), migrations.map(({ release }) => release)],
  );
}

/** Rows of one transaction share `executed_at`, so they count as one release. */
export async function recordMigration(client: ClientBase, migration: PlannedMigration): Promise<void> {
  const { name, additive = false, release, outsideModule } = migration;
  await client.query(
    `insert into public.foyer_migrations (name, checksum, additive, outside_module, release)
     select $1, $2, $3, $4::text, coalesce($5, max(release) + 1, 1) from public.foyer_migrations
     where outside_module is not distinct from $4 and executed_at <> current_timestamp`,
    [name, checksumOf(migration), additive, outsideModule, release],
  );
}

export function refuseEdited(applied: readonly AppliedMigration[], migrations: readonly PlannedMigration[]): void {
  const checksums = new Map(applied.map(({ name, checksum }) => [name, checksum]));
  for (const migration of migrations) {
    const recorded = checksums.get(migration.name);
    if (recorded && recorded !== checksumOf(migration))
      throw new StartupError(
        `the migration ${migration.name} was edited after it was applied; undo the edit, and put the change in a new one`,
      );
  }
}

/** Foyer's own migrations are released together, and each outside module's on their own. */
function whyTooNew(
  { outside_module: module, additive, release }: AppliedMigration,
  known: readonly AppliedMigration[],
  missing: readonly PlannedMigration[],
): string | undefined {
  const isSameOwner = (other: string | null | undefined): boolean => (other ?? null) === (module ?? null);
  if (!additive) return "that migration is not additive";
  const own = Math.max(0, ...known.filter((row) => isSameOwner(row.outside_module)).map((row) => row.release ?? 0));
  if ((release ?? Number.POSITIVE_INFINITY) > own + 1) return "is more than one release ahead";
  const lacking = missing.find(({ outsideModule }) => isSameOwner(outsideModule));
  return lacking && `lacks ${lacking.name}`;
}

/** Throws unless this process can work on the database, once the missing migrations have run. */
export function compareHistory(
  applied: readonly AppliedMigration[],
  migrations: readonly PlannedMigration[],
  ignoredModules: readonly string[],
): MigrationState {
  refuseEdited(applied, migrations);
  const isKnown = ({ name }: AppliedMigration): boolean => migrations.some((known) => known.name === name);
  const missing = migrations.filter(({ name }) => !applied.some((done) => done.name === name));
  const ahead: string[] = [];
  for (const unknown of applied.filter((row) => !isKnown(row))) {
    const { name, outside_module: module } = unknown;
    if (module && !migrations.some(({ outsideModule }) => outsideModule === module)) {
      if (ignoredModules.includes(module)) continue;
      throw new StartupError(
        `the database has the tables of the module ${module}, which is not loaded; load it, or name it in FOYER_IGNORED_MODULES`,
      );
    }
    const reason = whyTooNew(unknown, applied.filter(isKnown), missing);
    const newer = module ? `release of the module ${module}` : "Foyer";
    if (reason)
      throw new StartupError(
        `the database was migrated by a newer ${newer} (it has ${name}), and ${reason}; upgrade this one`,
      );
    ahead.push(name);
  }
  return { missing, ahead };
}
