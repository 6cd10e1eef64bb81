import { type EntitySchema, types } from "@mikro-orm/core";
import sql, { empty, raw, type Sql } from "sql-template-tag";
import type { Column, ColumnUse } from "./column";
import { declareEntity } from "./orm";

export interface Shape<Row> {
  /** Every column, aliased to its property name. */
  readonly columns: Sql;
  column(property: keyof Row & string): Sql;
  /** Never set: it only carries the type. */
  readonly row?: Row;
}

/** Something to read plain rows from: a table, a table with joins, or a query with a shape. */
export interface Source<Row> extends Shape<Row> {
  readonly from: Sql;
}

export interface StoredColumn {
  readonly property: string;
  /** In SQL, where it needs quotes. */
  readonly name: string;
  readonly isJson: boolean;
  readonly isUuid: boolean;
}

/** What every table has, whatever its rows. */
export interface AnyTable extends Pick<Source<unknown>, "from" | "columns"> {
  readonly name: string;
  readonly entity: EntitySchema;
  /** The columns that a row carries. */
  readonly stored: readonly StoredColumn[];
  /** Those of them that an insert gives. */
  readonly given: readonly StoredColumn[];
  readonly key: readonly StoredColumn[];
}

/** A MikroORM entity, with its columns ready for prepared SQL. `New` is what an insert must give. */
export interface Table<Row, New = Row> extends Source<Row>, AnyTable {
  /** Never set: it only carries the type. */
  readonly accepts?: (values: New) => void;
}

/** A row as it is read. To change one, lock it: see `Managed`. */
export type RowOf<Declared> = Declared extends Shape<infer Row> ? Row : never;
export type NewRowOf<Declared> = Declared extends { readonly accepts?: (values: infer New) => void } ? New : never;

export type Columns = Record<string, Column<unknown, ColumnUse>>;
type Values<Declared extends Columns, Use extends ColumnUse> = {
  readonly [Property in keyof Declared as Declared[Property]["use"] extends Use
    ? Property
    : never]: Declared[Property]["value"];
};
type Flat<Row> = { [Property in keyof Row]: Row[Property] } & {};
export type RowFrom<Declared extends Columns> = Flat<Values<Declared, "given" | "generated">>;

export function snakeCase(name: string): string {
  return name.replace(/([a-z0-9])([A-Z])/g, "$1_$2").toLowerCase();
}

/** The columns of rows that no table stores, such as those of a subquery with this alias. */
export function defineShape<Declared extends Columns>(alias: string, declared: Declared): Shape<RowFrom<Declared>> {
  const qualified = (property: string): string =>
    `${alias}."${declared[property]?.options.fieldName ?? snakeCase(property)}"`;
  const columns = new Map(Object.keys(declared).map((property) => [property, raw(qualified(property))]));
  const carried = Object.keys(declared).filter((property) => !declared[property]?.options.lazy);
  return {
    columns: raw(carried.map((property) => `${qualified(property)} as "${property}"`).join(", ")),
    column: (property) => columns.get(property) ?? raw(qualified(property)),
  };
}

const tables = new WeakMap<object, AnyTable>();

export function tableOf(managedRow: object): AnyTable {
  return tables.get(managedRow.constructor) as AnyTable;
}

/** Declares a table, once, as a MikroORM entity. A migration makes the table itself. */
export function defineTable<Declared extends Columns>(
  name: `${string}.${string}`,
  declared: Declared,
): Table<RowFrom<Declared>, Flat<Values<Declared, "given">>> {
  const hasOwnKey = Object.values(declared).some(({ options }) => options.primary);
  const properties = Object.entries(declared).map(([property, { options }]) => ({
    property,
    options: { fieldName: snakeCase(property), ...options, primary: hasOwnKey ? !!options.primary : property === "id" },
  }));
  if (!properties.some(({ options }) => options.primary)) throw new TypeError(`${name} needs an id or a primary key`);
  const carried = (wanted: (options: Column<unknown>["options"]) => unknown): StoredColumn[] =>
    properties
      .filter(({ options }) => !options.lazy && wanted(options))
      .map(({ property, options: { fieldName, type } }) => ({
        property,
        name: fieldName,
        isJson: type === types.json,
        isUuid: type === types.uuid,
      }));
  const table = {
    ...defineShape(name.slice(name.indexOf(".") + 1), declared),
    name,
    entity: declareEntity(name, Object.fromEntries(properties.map(({ property, options }) => [property, options]))),
    stored: carried(() => true),
    given: carried(({ generated }) => !generated),
    key: carried(({ primary }) => primary),
    from: raw(name),
  };
  tables.set(table.entity.meta.class, table);
  return table;
}

/** A table's rows with extra values computed from joins. `Extra` gives their types. */
export function withJoins<Row, Extra>(
  table: Source<Row>,
  joins: Sql,
  extras: Record<keyof Extra, Sql>,
): Source<Row & Readonly<Extra>> {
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
