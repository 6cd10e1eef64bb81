import type { Installation } from "../../harness";
import type { World } from "../world";
import { communitySql } from "./community";
import { eventsSql } from "./events";
import { hotelSql } from "./hotel";
import { journalSql, resortSql } from "./journal";
import { salonSql } from "./salon";
import { ordersSql, tourBookingsSql, toursSql } from "./shop";

/** Foreign keys, other keys and plain indexes of some tables, in the order in which they can be dropped. */
const KEYS_AND_INDEXES = `
  select contype = 'f' as "isLink", format('alter table %s drop constraint %I', conrelid::regclass, conname) as drop,
    format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)) as add
  from pg_constraint where contype in ('f', 'p', 'u', 'x') and array[conrelid, confrelid]::regclass[] && $1::regclass[]
  union all
  select false, format('drop index %s', indexrelid::regclass), pg_get_indexdef(indexrelid) || coalesce((
    select string_agg(format('; alter index %s alter %s set statistics %s', attrelid::regclass, attnum, attstattarget), '')
    from pg_attribute where attrelid = indexrelid and attstattarget > 0), '')
  from pg_index where indrelid = any($1::regclass[]) and not exists (select from pg_constraint where conindid = indexrelid)
  order by 1 desc`;

/** A trigger reads these for each journal line, so they keep their keys. */
const LOOKED_UP = ["books.accounts", "books.journal_entries"];
const EXISTING = "select name from unnest($1::text[]) as name where to_regclass(name) is not null";

const VACUUMS = `
  select format('vacuum (freeze, analyze) %s', relid::regclass) as vacuum
  from pg_stat_user_tables order by pg_total_relation_size(relid) desc`;

/** Two statements at a time, one for each core. */
async function runAll(database: Installation, statements: readonly string[]): Promise<void> {
  const waiting = [...statements];
  const work = async (): Promise<void> => {
    for (let next = waiting.shift(); next; next = waiting.shift()) await database.sql(next);
  };
  await Promise.all([work(), work()]);
}

function onOneCore(statement: string): string {
  return `set maintenance_work_mem = '512MB'; set work_mem = '128MB'; set max_parallel_maintenance_workers = 0; ${statement}`;
}

export function seed(database: Installation, world: World, withResort: boolean): Promise<void> {
  const hotels = hotelSql(world) + journalSql(world) + (withResort ? resortSql(world) : "");
  return runSeeds(database, [
    hotels,
    ...[salonSql, eventsSql, communitySql, toursSql, tourBookingsSql, ordersSql].map((of) => of(world)),
  ]);
}

/** Indexes are built after the rows, which is much faster. Adding the constraints back checks every row. */
export async function runSeeds(database: Installation, scripts: readonly string[]): Promise<void> {
  const named = [...new Set(scripts.join().match(/(?<=insert into )\w+\.\w+/g))];
  // A seed may also name the tables of another release.
  const found = await database.sql<{ name: string }>(EXISTING, [named]);
  const tables = found.map(({ name }) => name).filter((name) => !LOOKED_UP.includes(name));
  const parts = await database.sql<{ isLink: boolean; drop: string; add: string }>(KEYS_AND_INDEXES, [tables]);
  const adding = (links: boolean): string[] => parts.filter(({ isLink }) => isLink === links).map(({ add }) => add);

  await database.sql(parts.map(({ drop }) => drop).join(";"));
  await runAll(database, scripts.map(onOneCore));
  await runAll(database, adding(false).map(onOneCore));
  await database.sql(adding(true).join(";"));
  const vacuums = await database.sql<{ vacuum: string }>(VACUUMS);
  await runAll(
    database,
    vacuums.map(({ vacuum }) => vacuum),
  );
  await database.sql("checkpoint");
}
