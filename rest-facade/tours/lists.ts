import { z } from "zod";
import { type CountedConnection, pageNumber, pageSize, withDefaults } from "../paging";

export const pageQuery = z.object({
  page: pageNumber.describe("Which page, from 1."),
  limit: pageSize.describe("How many to a page; 20 by default."),
});
type PageQuery = z.output<typeof pageQuery>;

export { numberedPageVariables as pageVariables } from "../paging";

interface List<Item> {
  data: Item[];
  meta: { pagination: { page: number; limit: number; total: number } };
}

export function listReply<Item extends z.ZodType>(item: Item): z.ZodType<unknown, List<z.input<Item>>> {
  return z.object({
    data: z.array(item),
    meta: z.object({ pagination: z.object({ page: z.int(), limit: z.int(), total: z.int() }) }),
  });
}

export function presentList<Node, Item>(
  { nodes, totalCount }: CountedConnection<Node>,
  query: PageQuery,
  present: (node: Node) => Item,
): List<Item> {
  return { data: nodes.map(present), meta: { pagination: { ...withDefaults(query), total: totalCount } } };
}
