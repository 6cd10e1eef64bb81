import DataLoader from "dataloader";
import sql, { empty, join, raw, type Sql } from "sql-template-tag";
import type { Source } from "../../database/table";
import { invalidField } from "../../values/errors";
import type { Context } from "../context";
import { groupBy } from "../loaders";
import { readCursor, type SortType, writeCursor } from "./cursor";

export const DEFAULT_PAGE_SIZE = 20;
const LARGEST_PAGE = 200;
/** These go into the text, as PostgreSQL plans a long list afresh each time if its limit is a parameter. */
const USUAL_SIZES = [10, DEFAULT_PAGE_SIZE, 25, 50, 100];

export interface PageRequest {
  readonly first?: number | null;
  readonly after?: string | null;
  readonly skip?: number | null;
}

export interface Listing<Row> {
  readonly source: Source<Row>;
  readonly where: Sql;
  /** Properties in sort order, with their SQL types. Together they must be unique. */
  readonly sort: { readonly [Property in keyof NoInfer<Row> & string]?: SortType };
  readonly descending?: boolean;
  readonly largestPage?: number;
  /**
   * For a list made of several runs that can each be read in order from an index, such as one for each author.
   * `runOf` gives a subquery of the rows that also meet a condition; join these into one, with no row twice.
   * A page then reads no more than a page from each run.
   */
  readonly merge?: (runOf: (condition: Sql) => Sql) => Sql;
}

export interface Page<Row> {
  readonly nodes: readonly Row[];
  readonly hasNextPage: boolean;
  readonly hasPreviousPage: boolean;
  cursorOf(row: Row): string;
  count(): Promise<number>;
}

type Run = <Row>(query: Sql) => Promise<Row[]>;

async function pageThrough<Row>(run: Run, listing: Listing<Row>, request: PageRequest): Promise<Page<Row>> {
  const { source, where, descending, merge, largestPage = LARGEST_PAGE } = listing;
  const size = request.first ?? DEFAULT_PAGE_SIZE;
  if (size < 1 || size > largestPage) throw invalidField("first", `must be between 1 and ${largestPage}`);

  if ((request.skip ?? 0) < 0) throw invalidField("skip", "must not be negative");
  const offset = request.skip ? sql`offset ${request.skip}` : empty;

  const properties = Object.keys(listing.sort) as (keyof Row & string)[];
  const types = Object.values(listing.sort) as SortType[];
  const columns = properties.map((property) => source.column(property));
  const bounds = request.after
    ? readCursor(request.after, types).map((value, index) => sql`${value}::${raw(String(types[index]))}`)
    : null;
  const afterCursor = bounds ? sql`and (${join(columns)}) ${raw(descending ? "<" : ">")} (${join(bounds)})` : empty;
  const orderBy = (keys: readonly Sql[]): Sql => join(descending ? keys.map((key) => sql`${key} desc`) : keys);

  const runs = (ending: Sql): Sql | undefined =>
    merge?.(
      (condition) => sql`(select ${join(columns)} from ${source.from} where (${where}) and (${condition}) ${ending})`,
    );
  const heads = runs(sql`${afterCursor} order by ${orderBy(columns)} limit ${size + 1 + (request.skip ?? 0)}`);
  const window = sql`limit ${USUAL_SIZES.includes(size) ? raw(String(size + 1)) : size + 1} ${offset}`;
  const onPage = heads
    ? sql`and (${join(columns)}) in (select * from (${heads}) as heads order by ${orderBy(columns.map((_, index) => raw(String(index + 1))))} ${window}) order by ${orderBy(columns)}`
    : sql`${afterCursor} order by ${orderBy(columns)} ${window}`;

  const rows = await run<Row>(sql`select ${source.columns} from ${source.from} where (${where}) ${onPage}`);
  const countAll = async (): Promise<number> => {
    const listed = merge ? sql`(${runs(empty)}) as runs` : sql`${source.from} where ${where}`;
    const [counted] = await run<{ total: number }>(sql`select count(*) as total from ${listed}`);
    return counted?.total ?? 0;
  };
  let total: Promise<number> | undefined;
  return {
    nodes: rows.slice(0, size),
    hasNextPage: rows.length > size,
    hasPreviousPage: bounds !== null || offset !== empty,
    cursorOf: (row) => writeCursor(properties.map((property) => row[property])),
    count() {
      total ??= countAll();
      return total;
    },
  };
}

/** One page of a list, by keyset, so a deep page costs no more than the first. */
export async function readPage<Row>(ctx: Context, listing: Listing<Row>, request: PageRequest): Promise<Page<Row>> {
  const page = await pageThrough((query) => ctx.rows(query), listing, request);
  const isWholeList = !page.hasPreviousPage && !page.hasNextPage;
  return isWholeList ? { ...page, count: async () => page.nodes.length } : page;
}

/** In a listing for `readChildPage`, stands for the parent's id. */
export const PARENT_ID: Sql = raw("parent.id");

/** One page of one parent's list. Parents that ask for the same page share one statement. */
export function readChildPage<Row>(
  ctx: Context,
  parentId: string,
  listing: Listing<Row>,
  request: PageRequest,
): Promise<Page<Row>> {
  const run = <Found>(query: Sql): Promise<Found[]> => {
    const loader = ctx.memo(
      query.text + JSON.stringify(query.values),
      () =>
        new DataLoader<string, Found[]>(async (ids) => {
          // A lateral join yields each parent's rows in the order of its own subquery.
          const rows = await ctx.rows<Found & { _parent: string }>(sql`
            select parent.id as _parent, child.*
            from unnest(${ids}::uuid[]) as parent (id) cross join lateral (${query}) as child`);
          const groups = groupBy(rows, (row) => row._parent);
          return ids.map((id) => groups.get(id) ?? []);
        }),
    );
    return loader.load(parentId.toLowerCase());
  };
  return pageThrough(run, listing, request);
}
