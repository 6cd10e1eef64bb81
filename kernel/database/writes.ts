// The statements that write whole rows.
import sql, { join, raw, type Sql } from "sql-template-tag";
import type { StoredColumn, Table } from "./table";

type Target = Pick<Table<unknown>, "from" | "stored">;

function parameter({ kind, property }: StoredColumn, row: object): unknown {
  const value = Reflect.get(row, property);
  return kind === "json" && value != null ? JSON.stringify(value) : value;
}

/** Several rows go as one JSON parameter, so that the text is the same for any number. */
export function insertStatement<Row extends object>({ from, stored }: Table<Row>, rows: readonly Row[]): Sql {
  const columns = raw(stored.map(({ name }) => `"${name}"`).join(", "));
  const [first, second] = rows;
  if (first && !second)
    return sql`insert into ${from} (${columns}) values (${join(stored.map((own) => parameter(own, first)))})`;
  const records = rows.map((row) =>
    Object.fromEntries(stored.map(({ property, name }) => [name, Reflect.get(row, property)])),
  );
  return sql`
    insert into ${from} (${columns})
    select ${columns} from json_populate_recordset(null::${from}, ${JSON.stringify(records)})`;
}

/** Saves some of a row's columns, at least one. */
export function updateStatement({ from }: Target, row: { id: string }, changed: readonly StoredColumn[]): Sql {
  const assignments = changed.map((own) => sql`"${raw(own.name)}" = ${parameter(own, row)}`);
  return sql`update ${from} set ${join(assignments, ", ")} where id = ${row.id}`;
}
