import { defineEntity, type EntitySchema, type InferEntityFromProperties } from "@mikro-orm/core";
import sql, { empty, raw, type Sql } from "sql-template-tag";

/** Column builders for `defineTable`. */
export const column: typeof defineEntity.properties = defineEntity.properties;

/** Something to read plain rows from, with no entity hydration: a table, or a table with joins. */
export interface Source<Row> {
  readonly from: Sql;
  /** Every column, aliased to its property name. */
  readonly columns: Sql;
  column(property: keyof Row & string): Sql;
  /** Never set: it only carries the type. */
  readonly row?: Row;
}

/** A table is a MikroORM entity for writes and a Source for reads, from one declaration. */
export interface Table<Row> extends Source<Row> {
  readonly entity: EntitySchema;
  readonly properties: readonly string[];
}

export type AnyTable = Pick<Table<never>, "entity" | "from" | "columns">;
export type RowOf<Declared> = Declared extends Source<infer Row> ? Row : never;

type Columns = Record<string, object>;
type RowFrom<Declared extends Columns> = {
  -readonly [Property in keyof Declared]: Exclude<InferEntityFromProperties<Declared>[Property], undefined>;
};

export function snakeCase(name: string): string {
  return name.replace(/([a-z0-9])([A-Z])/g, "$1_$2").toLowerCase();
}

export function defineTable<Declared extends Columns>(
  name: `${string}.${string}`,
  declared: Declared,
): Table<RowFrom<Declared>> {
  const [schema, tableName] = name.split(".");
  const qualified = (property: string): string => `${tableName}."${snakeCase(property)}"`;
  const properties = Object.keys(declared);
  return {
    entity: defineEntity({
      name: `${schema}_${tableName}`,
      schema,
      tableName,
      properties: declared as never,
    }) as EntitySchema,
    properties,
    from: raw(name),
    columns: raw(properties.map((property) => `${qualified(property)} as "${property}"`).join(", ")),
    column: (property) => raw(qualified(property)),
  };
}

export function insertStatement<Row extends object>(table: Table<Row>, rows: readonly Row[]): Sql {
  const names = table.properties.map((property) => [property, snakeCase(property)] as const);
  const columns = raw(names.map(([, name]) => `"${name}"`).join(", "));
  const records = rows.map((row) =>
    Object.fromEntries(names.map(([property, name]) => [name, Reflect.get(row, property)])),
  );
  return sql`
    insert into ${table.from} (${columns})
    select ${columns} from json_populate_recordset(null::${table.from}, ${JSON.stringify(records)})`;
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

/** `and` the text contains the words, ignoring case and accents, or nothing if there are none. */
export function andContains(target: Sql, words: string | undefined): Sql {
  return words ? sql`and kernel.fold(${target}) like kernel.containing(${words})` : empty;
}

export function isUuid(value: unknown): value is string {
  return typeof value === "string" && /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(value);
}
