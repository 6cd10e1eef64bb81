/**
 * Every row that a tenant owns, found by its `tenant_id`, so that new tables need no listing. They come as they
 * are stored, because an order by their random ids would give each run other samples. Counts of usage are
 * left out, as any request changes them.
 */
export async function tenantRows(app, tenantId) {
  const tables = await app.sql(`
    select table_schema || '.' || table_name as name from information_schema.columns join information_schema.tables using (table_schema, table_name)
    where column_name = 'tenant_id' and table_schema <> 'kernel' and table_type = 'BASE TABLE'
      and table_name <> 'usage_callers' order by 1`);
  const rows = new Map([
    ["identity.tenants", await app.sql("select * from identity.tenants where id = $1", [tenantId])],
  ]);
  for (const { name } of tables)
    rows.set(name, await app.sql(`select * from ${name} where tenant_id = $1 order by ctid`, [tenantId]));
  const userIds = rows.get("identity.memberships").map((membership) => membership.user_id);
  return rows.set(
    "identity.users",
    await app.sql("select * from identity.users where id = any($1) order by ctid", [userIds]),
  );
}

/** Every user, and one row of each other table for each status it has, with the `_id` columns of its ancestors added. */
export function sampleRows(rows) {
  const byId = new Map([...rows.values()].flat().map((row) => [row.id, row]));
  const withAncestors = (row, depth = 3) => {
    const links = Object.entries(row).filter(([name]) => name.endsWith("_id"));
    const parents =
      depth === 0 ? [] : links.flatMap(([, id]) => (byId.has(id) ? [withAncestors(byId.get(id), depth - 1)] : []));
    return Object.assign({}, ...parents, Object.fromEntries(links));
  };
  return [...rows].flatMap(([table, all]) =>
    [
      ...new Map(
        all.filter((row) => row.id).map((row) => [table === "identity.users" ? row.id : row.status, row]),
      ).values(),
    ].map((row) => ({
      table,
      row: { ...withAncestors(row), ...row },
    })),
  );
}
