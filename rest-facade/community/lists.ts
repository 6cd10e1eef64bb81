import { z } from "zod";
import { type CountedConnection, numberedPageVariables, pageNumber, pageSize } from "../paging";
import { queryInteger } from "../shapes";

export const pageQuery = z.object({
  page: pageNumber.describe("Counted from 1."),
  limit: pageSize.describe("How many to a page; 20 by default."),
  offset: queryInteger(0, 100_000_000).optional().describe("How many to pass over, in place of `page`."),
});
type PageQuery = z.output<typeof pageQuery>;

export function pageVariables(query: PageQuery): { first: number; skip: number } {
  const { first, skip } = numberedPageVariables(query);
  return { first, skip: query.offset || skip };
}

export function listReply<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ data: z.ZodArray<Item>; total: z.ZodInt; page: z.ZodInt; limit: z.ZodInt }> {
  return z.object({ data: z.array(item), total: z.int(), page: z.int(), limit: z.int() });
}

export function presentList<Node, Item>(
  { nodes, totalCount }: CountedConnection<Node>,
  query: PageQuery,
  present: (node: Node) => Item,
): { data: Item[]; total: number; page: number; limit: number } {
  const { first, skip } = pageVariables(query);
  return { data: nodes.map(present), total: totalCount, page: Math.floor(skip / first) + 1, limit: first };
}
