import { z } from "zod";
import { DEFAULT_PAGE_SIZE } from "#kernel";
import { choice, queryInteger } from "../shapes";

export const CHANNELS = ["DIRECT", "GYG", "VIATOR", "BOKUN", "TRIPDOTCOM", "MANUAL"] as const;
export const PACKAGE_TYPES = ["LEGACY_PACKAGE", "CATALOG_PRODUCT", "CATALOG_VARIANT"] as const;
export const channel = choice(CHANNELS);

export const pageQuery = z.object({
  page: queryInteger(1, 1_000_000).optional().describe("Which page, from 1."),
  limit: queryInteger(1, 100).optional().describe("How many to a page; 20 by default."),
});
type PageQuery = z.output<typeof pageQuery>;

export function pageVariables({ page = 1, limit = DEFAULT_PAGE_SIZE }: PageQuery): { first: number; skip: number } {
  return { first: limit, skip: (page - 1) * limit };
}

export function one<Item extends z.ZodType>(item: Item): z.ZodType<unknown, { data: z.input<Item> }> {
  return z.object({ data: item }) as unknown as z.ZodType<unknown, { data: z.input<Item> }>;
}

interface Listed<Item> {
  data: Item[];
  meta: { pagination: { page: number; limit: number; total: number } };
}

export function many<Item extends z.ZodType>(item: Item): z.ZodType<unknown, Listed<z.input<Item>>> {
  return z.object({
    data: z.array(item),
    meta: z.object({ pagination: z.object({ page: z.int(), limit: z.int(), total: z.int() }) }),
  });
}

export function presentPage<Node, Item>(
  { nodes, totalCount }: { readonly nodes: readonly Node[]; readonly totalCount: number },
  { page = 1, limit = DEFAULT_PAGE_SIZE }: PageQuery,
  present: (node: Node) => Item,
): Listed<Item> {
  return { data: nodes.map(present), meta: { pagination: { page, limit, total: totalCount } } };
}

/** The contract gives amounts as JSON numbers in major units. At up to 15 digits, these print exactly. */
export function majorUnits({ decimal }: { readonly decimal: string }): number {
  return Number(decimal);
}
