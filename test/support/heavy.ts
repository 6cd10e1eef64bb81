import { randomUUID } from "node:crypto";
import { addDays } from "#kernel";
import { runSql } from "./app";
import { everyDay, Salon } from "./appointments";

export const aliases = (count, field) => Array.from({ length: count }, (_, index) => `a${index}: ${field}`).join(" ");

/** The limit that a reply's first error names. */
export function limitOf({ errors }) {
  return errors?.[0].extensions.code === "QUERY_LIMIT_EXCEEDED" ? errors[0].extensions.details.limit : errors?.[0];
}

/** A salon with 27 slots every day, so 731 days hold 19,737. `search` writes the field that lists them. */
export async function busySalon(app, tenant) {
  const salon = await Salon.create(app, {
    tenant,
    service: { duration_minutes: 20 },
    resource: { hours: everyDay("09:00", "18:00") },
  });
  salon.search = (days, selection) =>
    `appointmentAvailability(input: { serviceId: "${salon.service.id}", resourceId: "${salon.resource.id}", from: "2031-01-01", to: "${addDays("2031-01-01", days - 1)}" }) { ${selection} }`;
  return salon;
}

/** Copies rows straight in the database, where making them through the API would take minutes. */
export async function copyRows(databaseUrl, table, where, times, changes = {}) {
  const columns = await runSql(
    databaseUrl,
    `select column_name as name from information_schema.columns
    where table_schema || '.' || table_name = $1 and is_identity = 'NO' and is_generated = 'NEVER' and column_name <> 'number'`,
    [table],
  );
  const values = columns.map(({ name }) => ({ id: "gen_random_uuid()", ...changes })[name] ?? `"${name}"`);
  await runSql(
    databaseUrl,
    `insert into ${table} (${columns.map(({ name }) => `"${name}"`)})
    select ${values} from (select * from ${table} where ${where} limit 1) as original, generate_series(1, ${times}) as n`,
  );
}

/** Gives a tenant's hotel so many more room types and rate plans. */
export async function growHotel(databaseUrl, tenantId, types, plans) {
  const code = `'${randomUUID().slice(0, 8)}-' || n`;
  await copyRows(databaseUrl, "stays.room_types", `tenant_id = '${tenantId}'`, types, { code });
  await copyRows(databaseUrl, "stays.rate_plans", `tenant_id = '${tenantId}'`, plans, { code });
}
