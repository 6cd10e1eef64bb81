import { z } from "zod";
import { DEFAULT_PAGE_SIZE, invalidField } from "#kernel";
import { type CursorConnection, nextCursor, pageSize } from "../paging";

export const pageQuery = z.object({
  limit: pageSize.describe("How many to return; 20 by default."),
  cursor: z.string().optional().describe("The `next_cursor` of the page before."),
});
type PageQuery = z.output<typeof pageQuery>;

export function pageVariables({ limit, cursor }: PageQuery): { first?: number; after?: string } {
  return { first: limit, after: cursor };
}

interface List<Item> {
  data: Item[];
  next_cursor: string | null;
}

export function listReply<Item extends z.ZodType>(item: Item): z.ZodType<unknown, List<z.input<Item>>> {
  return z.object({ data: z.array(item), next_cursor: z.string().nullable() });
}

export function presentList<Node, Item>(page: CursorConnection<Node>, present: (node: Node) => Item): List<Item> {
  return { data: page.nodes.map(present), next_cursor: nextCursor(page) };
}

/** Pages a short list that the graph gives whole. The cursor is the last id served. */
export function sliceList<Item extends { id: string }>(
  items: readonly Item[],
  { limit = DEFAULT_PAGE_SIZE, cursor }: PageQuery,
): List<Item> {
  const start = items.findIndex(({ id }) => id === cursor) + 1;
  if (cursor && start === 0) throw invalidField("cursor", "is not a cursor of this list");
  const data = items.slice(start, start + limit);
  return { data, next_cursor: start + limit < items.length ? (data.at(-1)?.id ?? null) : null };
}
