import DataLoader from "dataloader";
import sql, { join, raw, type Sql } from "sql-template-tag";
import { isAnyOf, isUuid, type Source, type Table } from "../database/table";
import type { Context } from "./context";

export interface Loader<Value> {
  (ctx: Context, id: string): Promise<Value>;
  /** A loader of just these properties and the id, or null if one is not a column. */
  only?(properties: readonly string[]): Loader<object | null> | null;
}

/** Batches one request's look-ups by UUID. An id that is no UUID finds nothing, without reaching SQL. */
export function defineLoader<Value>(
  fetch: (ctx: Context, ids: readonly string[]) => Promise<ReadonlyMap<string, Value>>,
  missing: Value,
): Loader<Value> {
  const create = (ctx: Context): DataLoader<string, Value> =>
    new DataLoader(async (ids) => {
      const found = await fetch(ctx, ids);
      return ids.map((id) => found.get(id) ?? missing);
    });
  return (ctx, given) => {
    if (!isUuid(given)) return Promise.resolve(missing);
    const id = given.toLowerCase();
    return ctx.remembers
      ? ctx.memo(fetch, create).load(id)
      : fetch(ctx, [id]).then((found) => found.get(id) ?? missing);
  };
}

function columnsById<Row extends { id: string }>(source: Source<Row>, columns: Sql): Loader<Row | null> {
  const select = sql`select ${columns} from ${source.from} where ${source.column("id")}`;
  return defineLoader<Row | null>(async (ctx, ids) => {
    const rows = await ctx.rows<Row>(sql`${select} ${isAnyOf(ids)}`);
    return new Map(rows.map((row) => [row.id, row]));
  }, null);
}

export function loaderById<Row extends { id: string }>(source: Source<Row>): Loader<Row | null> {
  const only = (wanted: readonly string[]): Loader<object | null> | null => {
    const stored = "stored" in source ? (source as Table<Row>).stored : [];
    const known = stored.map(({ property }) => property).filter((name) => name === "id" || wanted.includes(name));
    if (!wanted.every((name) => known.includes(name))) return null;
    const columns = known.map((name) => sql`${source.column(name as "id")} as "${raw(name)}"`);
    return columnsById(source, join(columns, ", "));
  };
  return Object.assign(columnsById(source, source.columns), { only });
}

/** All the rows of one parent. For lists that are small by construction; others take a page. */
export function loaderByParent<Row>(
  source: Source<Row>,
  parent: keyof Row & string,
  order: Sql,
): Loader<readonly Row[]> {
  return defineLoader<readonly Row[]>(async (ctx, ids) => {
    const rows = await ctx.rows<Row>(
      sql`select ${source.columns} from ${source.from} where ${source.column(parent)} ${isAnyOf(ids)} order by ${order}`,
    );
    return groupBy(rows, (row) => String(row[parent]));
  }, []);
}

export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
