import DataLoader from "dataloader";
import sql, { type Sql } from "sql-template-tag";
import type { Context } from "./context";
import { isUuid, type Source } from "./database/table";

export type Loader<Value> = (ctx: Context, id: string) => Promise<Value>;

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
  return (ctx, id) =>
    isUuid(id) ? ctx.memo(fetch, () => create(ctx)).load(id.toLowerCase()) : Promise.resolve(missing);
}

export function loaderById<Row extends { id: string }>(source: Source<Row>): Loader<Row | null> {
  return defineLoader<Row | null>(async (ctx, ids) => {
    const rows = await ctx.rows<Row>(
      sql`select ${source.columns} from ${source.from} where ${source.column("id")} = any(${ids}::uuid[])`,
    );
    return new Map(rows.map((row) => [row.id, row]));
  }, null);
}

/** All the rows of one parent. For lists that are small by construction; others take a page. */
export function loaderByParent<Row>(
  source: Source<Row>,
  parent: keyof Row & string,
  order: Sql,
): Loader<readonly Row[]> {
  return defineLoader<readonly Row[]>(async (ctx, ids) => {
    const rows = await ctx.rows<Row>(
      sql`select ${source.columns} from ${source.from} where ${source.column(parent)} = any(${ids}::uuid[]) order by ${order}`,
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
