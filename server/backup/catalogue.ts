import { type Client, escapeIdentifier } from "pg";

/** BullMQ's tables are left out: every open job is also a row of the outbox, and is queued again from there. */
const IS_FOYERS = "nspname !~ '^pg_' and nspname not in ('information_schema', 'public', 'bullmq')";

interface StoredTable {
  /** Qualified, and quoted where SQL needs it. */
  readonly name: string;
  readonly columns: string[];
}

/** Found in PostgreSQL's catalogue, so that a new table needs no listing. Computed columns are left out. */
export async function listTables(client: Client): Promise<StoredTable[]> {
  const { rows } = await client.query(`
    select format('%I.%I', nspname, relname) as name,
           array(select attname::text from pg_attribute
                 where attrelid = pg_class.oid and attnum > 0 and not attisdropped and attgenerated = ''
                 order by attnum) as columns
    from pg_class join pg_namespace on pg_namespace.oid = relnamespace
    where relkind = 'r' and ${IS_FOYERS} order by 1`);
  return rows;
}

export interface Column {
  /** Quoted where SQL needs it. */
  readonly name: string;
  readonly type: string;
}

export interface TextColumns {
  readonly name: string;
  /** Its primary key. Empty if it has none. */
  readonly key: readonly Column[];
  readonly columns: readonly Column[];
}

/** For each table, the stored columns that can hold text: strings, arrays and JSON. */
export async function listTextColumns(client: Client): Promise<TextColumns[]> {
  const { rows } = await client.query(`
    select name, coalesce(json_agg(own) filter (where "isKey"), '[]') as key, json_agg(own) filter (where "isText") as columns
    from (
      select format('%I.%I', nspname, relname) as name,
             json_build_object('name', quote_ident(attname), 'type', format_type(atttypid, atttypmod)) as own,
             exists (select from pg_index where indrelid = attrelid and indisprimary and attnum = any(indkey)) as "isKey",
             attgenerated = '' and (typcategory in ('S', 'A') or typname in ('json', 'jsonb')) as "isText"
      from pg_class join pg_namespace on pg_namespace.oid = relnamespace
        join pg_attribute on attrelid = pg_class.oid join pg_type on pg_type.oid = atttypid
      where relkind = 'r' and attnum > 0 and not attisdropped and ${IS_FOYERS}) as stored
    group by name having bool_or("isText") order by name`);
  return rows;
}

export async function listUsedSequences(client: Client): Promise<{ name: string; value: string }[]> {
  const { rows } = await client.query(`
    select format('%I.%I', nspname, sequencename) as name, last_value::text as value
    from (select schemaname as nspname, * from pg_sequences) as sequences
    where last_value is not null and ${IS_FOYERS} order by 1`);
  return rows;
}

export async function listForeignKeys(client: Client): Promise<{ drop: string; add: string }[]> {
  const { rows } = await client.query(`
    select format('alter table %s drop constraint %I', conrelid::regclass, conname) as drop,
           format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(pg_constraint.oid)) as add
    from pg_constraint join pg_namespace on pg_namespace.oid = connamespace
    where contype = 'f' and conparentid = 0 and ${IS_FOYERS} order by pg_constraint.oid`);
  return rows;
}

export function copyTarget({ name, columns }: StoredTable): string {
  return `${name} (${columns.map(escapeIdentifier).join(", ")})`;
}
