import type { Installation } from "./harness";

const COLUMNS = `
  select attrelid::regclass::text as "table", quote_ident(attname) as name, format_type(atttypid, atttypmod) as type
  from pg_attribute join pg_class on pg_class.oid = attrelid where relkind = 'r' and attnum > 0 and not attisdropped`;

/** Release 0.1.0 kept the ledger with its hotels, and their two rates on each property. */
const BEFORE_BOOKS = {
  lend: `
    create schema books;
    ${["accounts", "journal_entries", "journal_lines"].map((table) => `create view books.${table} as select * from stays.${table};`).join("\n")}
    alter table stays.properties alter service_percent set default 10, alter tax_percent set default 10;
    create table commerce.tax_rules (id uuid, tenant_id uuid, owner_id uuid, applies_to jsonb, active boolean, on_extras boolean,
      on_service_fee boolean, basis_points integer, position integer, owner_role text, name text, is_tax boolean, account_code text, method text)`,
  takeBack: "drop schema books cascade; drop table commerce.tax_rules",
};

/** The seeds name this build's tables and columns, so an older schema has them for as long as it is being seeded. */
export async function withSchemaOf(newer: Installation, older: Installation, seed: () => Promise<void>): Promise<void> {
  const [wanted, known] = await Promise.all([newer.sql(COLUMNS), older.sql(COLUMNS)]);
  const added = wanted.filter(({ table, name }) => {
    const ofTable = known.filter((column) => column.table === table);
    return ofTable.length > 0 && !ofTable.some((column) => column.name === name);
  });
  for (const { table, name, type } of added) await older.sql(`alter table ${table} add column ${name} ${type}`);
  const hasBooks = known.some(({ table }) => table.startsWith("books."));
  if (!hasBooks) await older.sql(BEFORE_BOOKS.lend);
  await seed();
  if (!hasBooks) await older.sql(BEFORE_BOOKS.takeBack);
  for (const { table, name } of added) await older.sql(`alter table ${table} drop column ${name}`);
}
