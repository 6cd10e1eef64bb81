import { LOOKS_SECRET, PRIVATE_FIELDS } from "./private-fields";

/** Rows whose readers depend on their parent's order. */
const ROWS = {
  "invoices.lines":
    "to_jsonb(own) || (select jsonb_build_object('order_id', order_id) from invoices.invoices where id = invoice_id)",
};
/** A word that nothing else spells, or a date before anyone in the demo was born. */
const PLANTED = "zq\\d+z|19[01]\\d-\\d\\d-\\d\\d";
const WORD = "'zq' || nextval('public.markers') || 'z'";

function markerSql({ column }, type) {
  if (type === "date") return "date '1900-01-01' + nextval('public.markers')::integer % 7000";
  if (type === "jsonb") return `jsonb_build_array(jsonb_build_object('key', 'marker', 'json', to_json(${WORD})::text))`;
  if (/email|recipient/.test(column)) return `${WORD} || '@example.com'`;
  return /payload|body/.test(column) ? `'{"marker":"' || ${WORD} || '"}'` : WORD;
}

export function listColumns(app) {
  return app.sql(`
    select table_schema || '.' || table_name as table, column_name as column, udt_name as type,
      bool_or(column_name = 'tenant_id') over (partition by table_schema, table_name) as "hasTenant"
    from information_schema.columns join information_schema.tables using (table_schema, table_name)
    where table_type = 'BASE TABLE' and table_schema not in ('pg_catalog', 'information_schema', 'kernel', 'bullmq')`);
}

/**
 * Writes a marker of its own into each private field of each of the tenant's rows. `keptAddresses` stay, since their
 * owners sign in with them. Returns a function that lists the markers in a text, each with its field and row.
 */
export async function plantMarkers(app, tenantId, keptAddresses) {
  const columns = await listColumns(app);
  const markers = new Map();
  await app.sql("create sequence public.markers");
  for (const field of PRIVATE_FIELDS) {
    const { table, column } = field;
    const { type, hasTenant } = columns.find((own) => own.table === table && own.column === column);
    const owner = table === "identity.tenants" ? "id" : hasTenant ? "tenant_id" : "$1::uuid";
    // Triggers keep posted money from being changed.
    await app.sql(`alter table ${table} disable trigger user`);
    const planted = await app.sql(
      `update ${table} as own set ${column} = ${markerSql(field, type)}
       where ${owner} = $1 and coalesce(${column}::text <> all($2), true) returning ${ROWS[table] ?? "to_jsonb(own)"} as row`,
      [tenantId, keptAddresses],
    );
    await app.sql(`alter table ${table} enable trigger user`);
    for (const { row } of planted) markers.set(JSON.stringify(row[column]).match(PLANTED)[0], { field, row });
  }
  const secrets = [];
  for (const { table, column } of columns.filter((own) => LOOKS_SECRET.test(own.column))) {
    const field = { name: `${table}.${column}`, readers: [] };
    for (const row of await app.sql(`select left(${column}, 24) as start from ${table} where ${column} is not null`)) {
      markers.set(row.start, { field, row });
      secrets.push(row.start.replaceAll(".", "\\."));
    }
  }
  const pattern = new RegExp([PLANTED, ...secrets].join("|"), "g");
  return {
    planted: new Set([...markers.values()].map(({ field }) => field)),
    find: (text) => (text.match(pattern) ?? []).flatMap((marker) => markers.get(marker) ?? []),
  };
}
