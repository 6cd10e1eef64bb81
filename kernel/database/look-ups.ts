// Plain look-ups in one table, written by MikroORM's query builder.
import { type FilterQuery, raw as fragment, type QueryOrderMap } from "@mikro-orm/core";
import { LRUCache } from "lru-cache";
import sql, { raw, Sql } from "sql-template-tag";
import { entityManager } from "./orm";
import { type AnyTable, isUuid } from "./table";

/** A MikroORM filter, such as `{ orderId, status: { $in: ["paid", "refunded"] }, cancelledAt: null }`. */
export type Filter<Row> = FilterQuery<Row> & object;

export interface LookUpOptions<Row> {
  readonly orderBy?: QueryOrderMap<Row>;
  readonly limit?: number;
}

const isPlainValue = (value: unknown): boolean => ["string", "number", "boolean"].includes(typeof value);

function build(table: AnyTable, filter: object, { orderBy, limit }: LookUpOptions<never>): Sql {
  const query = entityManager().createQueryBuilder(table.entity, table.entity.meta.tableName);
  query.select(fragment(table.columns.text)).where(filter);
  if (orderBy) query.orderBy(orderBy);
  if (limit !== undefined) query.limit(limit);
  const { sql: text, params } = query.toQuery();
  return new Sql(text.split(/\?|\$\d+/), params);
}

/** The builder takes longer than PostgreSQL does, so its text is kept for filters that only test for equality. */
const equalityTexts = new LRUCache<string, readonly string[]>({ max: 1000 });

/** Null if nothing can match, because an id is no UUID. */
export function lookUp<Row>(table: AnyTable, filter: Filter<Row>, options: LookUpOptions<Row> = {}): Sql | null {
  const conditions = Object.entries(filter);
  for (const [property, value] of conditions) {
    if (value === undefined) throw new TypeError(`The filter on ${table.name} has no value for ${property}`);
    const holdsUuids = table.stored.find((own) => own.property === property)?.isUuid;
    if (holdsUuids && typeof value === "string" && !isUuid(value)) return null;
  }
  const values = conditions.map(([, value]) => value).filter((value) => value !== null);
  if (!values.every(isPlainValue)) return build(table, filter, options as LookUpOptions<never>);
  const shape = conditions.map(([property, value]) => (value === null ? `!${property}` : property));
  const name = `${table.entity.name} ${shape} ${JSON.stringify(options)}`;
  const texts = equalityTexts.get(name) ?? build(table, filter, options as LookUpOptions<never>).strings;
  equalityTexts.set(name, texts);
  return new Sql(texts, options.limit === undefined ? values : [...values, options.limit]);
}

export interface LockOptions<Row> extends LookUpOptions<Row> {
  /** Lets others go on adding rows that refer to these. Not for rows that will be removed. */
  readonly allowReferences?: boolean;
  /** Passes over rows that another transaction has locked. */
  readonly skipLocked?: boolean;
}

export function lockingLookUp<Row>(
  table: AnyTable,
  filter: Filter<Row>,
  { allowReferences, skipLocked, orderBy, limit }: LockOptions<Row>,
): Sql | null {
  const byKey = Object.fromEntries(table.key.map(({ property }) => [property, "asc"])) as QueryOrderMap<Row>;
  const isOneRow = table.key.every(({ property }) => isPlainValue(Reflect.get(filter, property)));
  const query = lookUp(table, filter, { orderBy: orderBy ?? (isOneRow ? undefined : byKey), limit });
  const lock = `for ${allowReferences ? "no key update" : "update"}${skipLocked ? " skip locked" : ""}`;
  return query && sql`${query} ${raw(lock)}`;
}
