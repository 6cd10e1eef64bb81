// Checks a migration that is marked additive, by comparing PostgreSQL's catalogue before and after it. What it does to
// rows, and inside functions and triggers, is for its author to judge.
import type { ClientBase } from "pg";

/** Something about the schema that running code can depend on, or trip over. */
export interface SchemaFact {
  /** Such as `the column commerce.orders.total`. */
  readonly subject: string;
  readonly definition: string;
  /** Whether code can depend on it staying as it is. */
  readonly isReliedOn: boolean;
  /** For a rule that can refuse a write: the subjects of the table and the columns that it covers. */
  readonly restricts: readonly string[];
}

const FACTS = `
  with own as (
    select oid, nspname from pg_namespace where nspname !~ '^pg_' and nspname not in ('information_schema', 'public', 'bullmq')
  ), tables as (
    select pg_class.oid, nspname || '.' || relname as name, relkind in ('r', 'p') as is_stored
    from pg_class join own on own.oid = relnamespace where relkind in ('r', 'p', 'v', 'm', 'S')
  ), columns as materialized (
    select attrelid, attnum, tables.name || '.' || attname as name, tables.name as table_name,
      concat_ws(' ', format_type(atttypid, atttypmod), attnotnull, attgenerated, attidentity) as definition,
      is_stored and attnotnull and not atthasdef and attidentity = '' as is_required
    from pg_attribute join tables on tables.oid = attrelid where attnum > 0 and not attisdropped
  ), rules as (
    select conrelid as table_id, conname as name, pg_get_constraintdef(oid) as definition, contype = 'x' as is_key, conkey as keys
    from pg_constraint where contype in ('c', 'f', 'x')
    union all
    select indrelid, relname, pg_get_indexdef(indexrelid), true,
      indkey::smallint[] || array(select refobjsubid::smallint from pg_depend
                                  where classid = 'pg_class'::regclass and objid = indexrelid and refobjid = indrelid)
    from pg_index join pg_class on pg_class.oid = indexrelid where indisunique and indrelid in (select oid from tables)
  )
  select name as subject, '' as definition, true as "isReliedOn", '{}'::text[] as restricts from tables
  union all
  select 'the column ' || name, definition, true, '{}' from columns
  union all
  select 'the need for a value in ' || name, '', false, array[table_name] from columns where is_required
  union all
  select 'the constraint ' || rules.name || ' on ' || tables.name, rules.definition, is_key,
    tables.name || array(select 'the column ' || name from columns where attrelid = table_id and attnum = any(keys))
  from rules join tables on tables.oid = table_id
  union all
  select format('the function %s.%s(%s)', nspname, proname, pg_get_function_identity_arguments(pg_proc.oid)),
    coalesce(pg_get_function_result(pg_proc.oid), ''), true, '{}'
  from pg_proc join own on own.oid = pronamespace`;

export type SchemaFacts = ReadonlyMap<string, SchemaFact>;

export async function readSchemaFacts(client: ClientBase): Promise<SchemaFacts> {
  const { rows } = await client.query<SchemaFact>(FACTS);
  return new Map(rows.map((fact) => [fact.subject, fact]));
}

/** The first change that could break code written for the schema as it was, in words. */
export function breakingChange(before: SchemaFacts, after: SchemaFacts): string | undefined {
  for (const { subject, definition, isReliedOn } of before.values()) {
    const now = after.get(subject);
    if (!now && isReliedOn) return `removes ${subject}`;
    if (now && now.definition !== definition) return `changes ${subject}`;
  }
  // A rule on a new table or a new column is taken to pass the rows that the older code writes.
  const added = [...after.values()].find(
    ({ subject, restricts }) =>
      !before.has(subject) && restricts.length > 0 && restricts.every((old) => before.has(old)),
  );
  return added && `adds ${added.subject}`;
}
