import sql, { raw, type Sql } from "sql-template-tag";
import type { Context } from "#kernel";

export type StoredRow = Readonly<Record<string, unknown>>;

export interface Sample {
  readonly table: string;
  readonly row: StoredRow;
}

/** The tables that hold a tenant's rows, each with the condition that picks them. */
export type TenantTables = ReadonlyMap<string, Sql>;

const TENANTS = "identity.tenants";
const USERS = "identity.users";
/** Any request changes these counts, and they are written in the background. */
const USAGE = "integrations.usage_callers";

/** People and tenants are shared ground, which other tenants' rows may refer to. */
export function isShared(table: string): boolean {
  return table === TENANTS || table === USERS;
}

const quoted = (table: string): Sql => raw(table.replace(/[^.]+/g, '"$&"'));

/** Those with a `tenant_id`, and those whose foreign keys lead to one. So a new table needs no listing. */
export async function tenantTables(ctx: Context, tenantId: string): Promise<TenantTables> {
  const owned = await ctx.rows<{ name: string }>(sql`
    select table_schema || '.' || table_name as name
    from information_schema.columns join information_schema.tables using (table_schema, table_name)
    where column_name = 'tenant_id' and table_schema <> 'kernel' and table_type = 'BASE TABLE' order by 1`);
  const keys = await ctx.rows<{ child: string; column: string; parent: string; key: string }>(sql`
    select (pg_identify_object('pg_class'::regclass, conrelid, 0)).identity as child, quote_ident(own.attname) as column,
      (pg_identify_object('pg_class'::regclass, confrelid, 0)).identity as parent, quote_ident(other.attname) as key
    from pg_constraint
    join pg_attribute own on own.attrelid = conrelid and array[own.attnum] = conkey
    join pg_attribute other on other.attrelid = confrelid and array[other.attnum] = confkey
    where contype = 'f' order by own.attnotnull desc, 1, 2`);
  const tables = new Map([[TENANTS, sql`id = ${tenantId}`]]);
  for (const { name } of owned) if (name !== USAGE) tables.set(name, sql`tenant_id = ${tenantId}`);
  // A Map's iteration takes in what is added on the way, so this reaches children of children.
  for (const [name, condition] of tables)
    for (const { child, column, parent, key } of keys)
      if (parent === name && child !== USAGE && !tables.has(child))
        tables.set(child, sql`${raw(column)} in (select ${raw(key)} from ${quoted(name)} where ${condition})`);
  return tables.set(USERS, sql`id in (select user_id from identity.memberships where tenant_id = ${tenantId})`);
}

/** They come as they are stored, because an order by their random ids would give each run other samples. */
export async function readRows(ctx: Context, tables: TenantTables): Promise<Map<string, StoredRow[]>> {
  const rows = new Map<string, StoredRow[]>();
  for (const [name, condition] of tables)
    rows.set(name, await ctx.rows(sql`select * from ${quoted(name)} where ${condition} order by ctid`));
  return rows;
}

/** A text for each of the named tables, which changes when the tenant's rows in it do. */
export async function digestsOf(
  ctx: Context,
  tables: TenantTables,
  names: readonly string[] = [...tables.keys()],
): Promise<Map<string, string>> {
  const digests = new Map<string, string>();
  for (const [name, condition] of tables) {
    if (!names.includes(name)) continue;
    const found = await ctx.row<{ digest: string }>(sql`
      select concat(count(*), ' ', sum(hashtextextended(whole_row::text, 0))) as digest
      from ${quoted(name)} as whole_row where ${condition}`);
    digests.set(name, String(found?.digest));
  }
  return digests;
}

export function changedTables(before: ReadonlyMap<string, string>, after: ReadonlyMap<string, string>): string[] {
  return [...before.keys()].filter((name) => before.get(name) !== after.get(name));
}

/** For a transaction that will be rolled back. Children go first, as their conditions read their parents. */
export async function deleteRows(ctx: Context, tables: TenantTables): Promise<void> {
  // Triggers and foreign keys would refuse.
  await ctx.rows(sql`set local session_replication_role = replica`);
  for (const [name, condition] of [...tables].reverse())
    if (!isShared(name)) await ctx.rows(sql`delete from ${quoted(name)} where ${condition}`);
}

/** Every user, and one row of each other table for each status it has, with the `_id` columns of its ancestors added. */
export function sampleRows(rows: ReadonlyMap<string, readonly StoredRow[]>): Sample[] {
  const byId = new Map([...rows.values()].flat().map((row) => [row.id, row]));
  const withAncestors = (row: StoredRow, depth = 3): StoredRow => {
    const links = Object.entries(row).filter(([name]) => name.endsWith("_id"));
    const parents = depth === 0 ? [] : links.flatMap<StoredRow>(([, id]) => byId.get(id) ?? []);
    return Object.assign({}, ...parents.map((parent) => withAncestors(parent, depth - 1)), Object.fromEntries(links));
  };
  return [...rows].flatMap(([table, all]) => {
    const kinds = new Map(all.filter((row) => row.id).map((row) => [table === USERS ? row.id : row.status, row]));
    return [...kinds.values()].map((row) => ({ table, row: { ...withAncestors(row), ...row } }));
  });
}

/** The rows that the samples refer to, such as the customer who has a rental. */
export function rowsReferredTo(samples: readonly Sample[], rows: ReadonlyMap<string, readonly StoredRow[]>): Sample[] {
  const ids = new Set(samples.flatMap(({ row }) => Object.values(row)).filter((value) => typeof value === "string"));
  return [...rows].flatMap(([table, all]) =>
    all.filter((row) => ids.has(row.id as string)).map((row) => ({ table, row })),
  );
}

export function idsOf(samples: readonly Sample[]): string[] {
  return [...new Set(samples.map(({ row }) => String(row.id)))];
}
