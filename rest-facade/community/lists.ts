import { z } from "zod";
import { DEFAULT_PAGE_SIZE } from "#kernel";
import { queryInteger } from "../shapes";

export const pageQuery = z.object({
  page: queryInteger(1, 1_000_000).optional().describe("Counted from 1."),
  limit: queryInteger(1, 100).optional().describe("How many to a page; 20 by default."),
});
type PageQuery = z.output<typeof pageQuery>;

export function pageVariables({ page = 1, limit = DEFAULT_PAGE_SIZE }: PageQuery): { first: number; skip: number } {
  return { first: limit, skip: (page - 1) * limit };
}

export function listReply<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ data: z.ZodArray<Item>; total: z.ZodInt; page: z.ZodInt; limit: z.ZodInt }> {
  return z.object({ data: z.array(item), total: z.int(), page: z.int(), limit: z.int() });
}

export function presentList<Node, Item>(
  { nodes, totalCount }: { readonly nodes: readonly Node[]; readonly totalCount: number },
  { page = 1, limit = DEFAULT_PAGE_SIZE }: PageQuery,
  present: (node: Node) => Item,
): { data: Item[]; total: number; page: number; limit: number } {
  return { data: nodes.map(present), total: totalCount, page, limit };
}
