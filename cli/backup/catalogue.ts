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
