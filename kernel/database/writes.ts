// The statements that write whole rows. Their texts do not depend on the values, so each is prepared once.
import sql, { join, raw, type Sql } from "sql-template-tag";
import type { AnyTable, StoredColumn } from "./table";

function parameter({ isJson, property }: StoredColumn, row: object): unknown {
  const value = Reflect.get(row, property);
  return isJson && value != null ? JSON.stringify(value) : value;
}

function equalities(columns: readonly StoredColumn[], row: object, separator: string): Sql {
  return join(
    columns.map((own) => sql`"${raw(own.name)}" = ${parameter(own, row)}`),
    separator,
  );
}

function namesOf(columns: readonly StoredColumn[]): Sql {
  return raw(columns.map(({ name }) => `"${name}"`).join(", "));
}

/** It returns the row if the database fills in any of it. */
export function insertOneStatement(table: AnyTable, row: object): Sql {
  const { from, given } = table;
  const insert = sql`insert into ${from} (${namesOf(given)}) values (${join(given.map((own) => parameter(own, row)))})`;
  return given.length < table.stored.length ? sql`${insert} returning ${table.columns}` : insert;
}

/** The rows go as one JSON parameter, so that the text is the same for any number. */
export function insertStatement({ from, given }: AnyTable, rows: readonly object[]): Sql {
  const records = rows.map((row) =>
    Object.fromEntries(given.map(({ property, name }) => [name, Reflect.get(row, property)])),
  );
  return sql`
    insert into ${from} (${namesOf(given)})
    select ${namesOf(given)} from json_populate_recordset(null::${from}, ${JSON.stringify(records)})`;
}

export function updateStatement({ name, from, stored, key }: AnyTable, row: object, changed: readonly string[]): Sql {
  if (key.some(({ property }) => changed.includes(property))) throw new Error(`A row of ${name} cannot change its key`);
  const columns = stored.filter(({ property }) => changed.includes(property));
  return sql`update ${from} set ${equalities(columns, row, ", ")} where ${equalities(key, row, " and ")}`;
}

export function deleteStatement({ from, key }: AnyTable, row: object): Sql {
  return sql`delete from ${from} where ${equalities(key, row, " and ")}`;
}
