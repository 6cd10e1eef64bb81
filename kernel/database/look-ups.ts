// Plain look-ups in one table, written by MikroORM's query builder.
import { isDate } from "node:util/types";
import { raw as fragment } from "@mikro-orm/core";
import { LRUCache } from "lru-cache";
import { Sql } from "sql-template-tag";
import { entityManager } from "./orm";
import { type AnyTable, isUuid } from "./table";

type Comparisons<Value> = { readonly [Operator in "$ne" | "$gt" | "$gte" | "$lt" | "$lte"]?: Value } & {
  readonly [Operator in "$in" | "$nin"]?: readonly Value[];
};

/** A MikroORM filter, such as `{ orderId, status: { $in: ["paid", "refunded"] }, cancelledAt: null }`. */
export type Filter<Row> = { readonly [Property in keyof Row]?: Row[Property] | Comparisons<Row[Property]> } & {
  readonly $or?: readonly Filter<Row>[];
};

export interface LookUpOptions<Row> {
  readonly orderBy?: { readonly [Property in keyof Row]?: "asc" | "desc" };
  readonly limit?: number;
}

export interface LockOptions<Row> extends LookUpOptions<Row> {
  /** Lets others go on adding rows that refer to these. Removing one of them ends that. */
  readonly allowReferences?: boolean;
  /** Passes over rows that another transaction has locked. */
  readonly skipLocked?: boolean;
}

const isPlainValue = (value: unknown): boolean => typeof value !== "object" || isDate(value);

function build(table: AnyTable, filter: object, { orderBy, limit }: LookUpOptions<object>, lock: string): Sql {
  const query = entityManager().createQueryBuilder(table.entity, table.entity.meta.tableName);
  query.select(fragment(table.columns.text)).where(filter);
  if (orderBy) query.orderBy(orderBy);
  // Transactions that lock several rows must agree on the order.
  else if (
    lock &&
    !table.key.every(({ property }) => property in filter && isPlainValue(Reflect.get(filter, property)))
  )
    query.orderBy(table.key.map(({ property }) => ({ [property]: "asc" })));
  if (limit !== undefined) query.limit(limit);
  const { sql, params } = query.toQuery();
  return new Sql(`${sql}${lock}`.split(/\?|\$\d+/), params);
}

/** A look-up's text, and for each parameter the property that gives it, or else its fixed value. */
interface Template {
  readonly texts: readonly string[];
  readonly parameters: readonly ({ readonly property: string } | number)[];
}

/** The builder takes longer than PostgreSQL does, so its text is kept for filters that only test for equality. */
const templates = new LRUCache<string, Template>({ max: 1000 });

function templateOf(table: AnyTable, filter: object, options: LookUpOptions<object>, lock: string): Template {
  // Each property stands for its own value, which shows where the builder puts it.
  const named = Object.entries(filter).map(([property, value]) => [property, value === null ? null : property]);
  const { strings, values } = build(table, Object.fromEntries(named), options, lock);
  return {
    texts: strings,
    parameters: values.map((value) => (typeof value === "string" ? { property: value } : Number(value))),
  };
}

/** Null if nothing can match, because an id is no UUID. */
export function lookUp<Row>(
  table: AnyTable,
  filter: Filter<Row>,
  given: LookUpOptions<Row> = {},
  lock = "",
): Sql | null {
  const options = given as LookUpOptions<object>;
  let name = `${table.entity.name}${lock} ${JSON.stringify(options.orderBy)} ${options.limit}`;
  let testsEquality = true;
  for (const [property, value] of Object.entries(filter)) {
    if (value === undefined) throw new TypeError(`The filter on ${table.name} has no value for ${property}`);
    const own = table.stored.find((column) => column.property === property);
    if (own?.isUuid && typeof value === "string" && !isUuid(value)) return null;
    name += value === null ? ` !${property}` : ` ${property}`;
    testsEquality &&= value === null || (isPlainValue(value) && own?.isJson === false);
  }
  if (!testsEquality) return build(table, filter, options, lock);
  let template = templates.get(name);
  if (!template) {
    template = templateOf(table, filter, options, lock);
    templates.set(name, template);
  }
  const values = template.parameters.map((own) => (typeof own === "number" ? own : Reflect.get(filter, own.property)));
  return new Sql(template.texts, values);
}

export function lockingLookUp<Row>(table: AnyTable, filter: Filter<Row>, options: LockOptions<Row>): Sql | null {
  const strength = options.allowReferences ? " for no key update" : " for update";
  return lookUp(table, filter, options, options.skipLocked ? `${strength} skip locked` : strength);
}
