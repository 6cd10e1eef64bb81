import { z } from "zod";
import { type CountedConnection, numberedPageVariables, pageNumber, pageSize, withDefaults } from "../paging";

export const pageQuery = z.object({
  page: pageNumber.describe("Which page; 1 by default."),
  per_page: pageSize.describe("How many on a page; 20 by default."),
});
type PageQuery = z.output<typeof pageQuery>;

export function pageVariables({ page, per_page }: PageQuery): { first: number; skip: number } {
  return numberedPageVariables({ page, limit: per_page });
}

const pagination = z
  .object({
    page: z.int(),
    per_page: z.int(),
    total: z.int(),
    total_pages: z.int(),
    has_next: z.boolean(),
    has_prev: z.boolean(),
  })
  .meta({ id: "AppointmentsPagination" });

function presentPagination(query: PageQuery, total: number): z.input<typeof pagination> {
  const { page, limit: per_page } = withDefaults({ page: query.page, limit: query.per_page });
  const total_pages = Math.ceil(total / per_page);
  return { page, per_page, total, total_pages, has_next: page < total_pages, has_prev: page > 1 };
}

/** Each list has its items under a name of its own. */
type List<Name extends string, Item> = Record<Name, Item[]> & { pagination: z.input<typeof pagination> };

export function listReply<Name extends string, Item extends z.ZodType>(
  name: Name,
  item: Item,
): z.ZodType<unknown, List<Name, z.input<Item>>> {
  return z.object({ [name]: z.array(item), pagination }) as never;
}

export function presentList<Name extends string, Node, Item>(
  name: Name,
  { nodes, totalCount }: CountedConnection<Node>,
  query: PageQuery,
  present: (node: Node) => Item,
): List<Name, Item> {
  return { [name]: nodes.map(present), pagination: presentPagination(query, totalCount) } as List<Name, Item>;
}
