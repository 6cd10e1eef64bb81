import { z } from "zod";
import { type CountedConnection, pageNumber, pageSize, withDefaults } from "../paging";

export const pageQuery = z.object({
  page: pageNumber.describe("Counted from 1."),
  limit: pageSize.describe("How many to a page; 20 by default."),
});
type PageQuery = z.output<typeof pageQuery>;

export { numberedPageVariables as pageVariables } from "../paging";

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
  return { data: nodes.map(present), total: totalCount, ...withDefaults(query) };
}
