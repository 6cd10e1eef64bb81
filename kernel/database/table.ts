import sql, { empty, raw, type Sql } from "sql-template-tag";
import type { Column, ColumnKind } from "./column";

/** Something to read plain rows from: a table, or a table with joins. */
export interface Source<Row> {
  readonly from: Sql;
  /** Every column, aliased to its property name. */
  readonly columns: Sql;
  column(property: keyof Row & string): Sql;
  /** Never set: it only carries the type. */
  readonly row?: Row;
}

export interface StoredColumn {
  readonly property: string;
  /** In SQL, where it needs quotes. */
  readonly name: string;
  readonly kind: ColumnKind;
}

/** A Source that can also be written to. */
export interface Table<Row> extends Source<Row> {
  readonly name: string;
  readonly stored: readonly StoredColumn[];
}

export type RowOf<Declared> = Declared extends Source<infer Row> ? Row : never;

type Columns = Record<string, Column<unknown>>;
type RowFrom<Declared extends Columns> = { -readonly [Property in keyof Declared]: Declared[Property]["value"] };

export function snakeCase(name: string): string {
  return name.replace(/([a-z0-9])([A-Z])/g, "$1_$2").toLowerCase();
}

export function defineTable<Declared extends Columns>(
  name: `${string}.${string}`,
  declared: Declared,
): Table<RowFrom<Declared>> {
  const [, tableName] = name.split(".");
  const qualified = (property: string): string => `${tableName}."${snakeCase(property)}"`;
  const properties = Object.keys(declared);
  const columns = new Map(properties.map((property) => [property, raw(qualified(property))]));
  return {
    name,
    stored: Object.entries(declared).map(([property, { kind }]) => ({ property, name: snakeCase(property), kind })),
    from: raw(name),
    columns: raw(properties.map((property) => `${qualified(property)} as "${property}"`).join(", ")),
    column: (property) => columns.get(property) ?? raw(qualified(property)),
  };
}

/** A table's rows with extra values computed from joins. `Extra` gives their types. */
export function withJoins<Row, Extra>(
  table: Source<Row>,
  joins: Sql,
  extras: Record<keyof Extra, Sql>,
): Source<Row & Extra> {
  const computed = new Map<string, Sql>(Object.entries(extras));
  return {
    from: sql`${table.from} ${joins}`,
    columns: [...computed].reduce((all, [name, value]) => sql`${all}, ${value} as "${raw(name)}"`, table.columns),
    column: (property) => computed.get(property) ?? table.column(property as keyof Row & string),
  };
}

/** `and column = value`, or nothing if the caller gave no value. */
export function andEquals(target: Sql, value: string | undefined): Sql {
  return value === undefined ? empty : sql`and ${target} = ${value}`;
}

/** `= any` of the ids. One id gets a plain `=`, whose plan PostgreSQL keeps; for a list it often plans afresh. */
export function isAnyOf(ids: readonly string[]): Sql {
  return ids.length === 1 ? sql`= ${ids[0]}::uuid` : sql`= any(${ids}::uuid[])`;
}

/** `and` the text contains the words, ignoring case and accents, or nothing if there are none. */
export function andContains(target: Sql, words: string | undefined): Sql {
  return words ? sql`and kernel.fold(${target}) like kernel.containing(${words})` : empty;
}

export function isUuid(value: unknown): value is string {
  return typeof value === "string" && /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(value);
}
