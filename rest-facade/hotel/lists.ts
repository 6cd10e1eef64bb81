import type { IncomingHttpHeaders } from "node:http";
import { z } from "zod";
import { invalidField } from "#kernel";
import { type CursorConnection, nextCursor } from "../paging";
import { queryInteger, upper } from "../shapes";
import { toContract } from "./spelling";
import { propertyIn } from "./value-shapes";

const DEFAULT_LIMIT = 25;

/** What every list takes. A route adds `sort` and its filters. */
export const listQuery = z.object({
  limit: queryInteger(1, 200).optional().describe("How many to return; 25 by default."),
  cursor: z.string().optional().describe("The `meta.next_cursor` of the page before."),
  fields: z.string().optional().describe("Only these fields of each item, separated by commas."),
});
type ListQuery = z.output<typeof listQuery>;

export function pageVariables({ limit = DEFAULT_LIMIT, cursor }: ListQuery): { first: number; after?: string } {
  return { first: limit, after: cursor };
}

/** `sort=-check_in`, read as the graph's `{ by: CHECK_IN, descending: true }`. An unescaped plus arrives as a space. */
export function sortBy<const Field extends string>(
  fields: readonly [Field, ...Field[]],
): z.ZodOptional<z.ZodType<{ by: Uppercase<Field>; descending: boolean }>> {
  return z
    .string()
    .regex(
      new RegExp(`^[-+ ]?(${fields.join("|")})$`),
      `must be one of ${fields.join(", ")}, with - in front for descending`,
    )
    .transform((text) => ({ by: upper(text.replace(/^[-+ ]/, "") as Field), descending: text.startsWith("-") }))
    .optional()
    .describe(`One of ${fields.join(", ")}, with - in front for descending.`);
}

/** `a,b` matches either value. A repeated parameter must match each time, which leaves the values common to all. */
export function anyOf<Value>(value: z.ZodType<Value>): z.ZodOptional<z.ZodType<Value[]>> {
  return z
    .union([z.string(), z.array(z.string())])
    .transform((given): unknown => [given].flat().map((group) => group.split(",").map((item) => item.trim())))
    .pipe(z.array(z.array(value)))
    .transform((groups) => groups.reduce((common, group) => common.filter((item) => group.includes(item))))
    .optional()
    .describe("Values separated by commas match any; a repeated parameter must match each time.");
}

interface List<Item> {
  data: Partial<Item>[];
  meta: { next_cursor: string | null; has_more: boolean; limit: number };
}

/** Every field is optional, because `fields` can leave any out. */
export function listReply<Item extends z.ZodObject>(item: Item): z.ZodType<unknown, List<z.input<Item>>> {
  const meta = z.object({ next_cursor: z.string().nullable(), has_more: z.boolean(), limit: z.int() });
  return z.object({ data: z.array(z.object(item.shape).partial()), meta }) as never;
}

export function presentList<Node, Item extends z.ZodObject>(
  page: CursorConnection<Node>,
  query: ListQuery,
  item: Item,
  present: (node: Node) => z.input<Item>,
): List<z.input<Item>> {
  const wanted = query.fields?.split(",").map((name) => name.trim());
  const unknown = wanted?.find((name) => !Object.hasOwn(item.shape, name));
  if (unknown !== undefined)
    throw invalidField("fields", `has no field ${unknown}; choose from ${Object.keys(item.shape).join(", ")}`);
  const sparse = (whole: z.input<Item>): Partial<z.input<Item>> =>
    wanted ? (Object.fromEntries(wanted.map((name) => [name, whole[name]])) as never) : whole;
  return {
    data: page.nodes.map((node) => sparse(present(node))),
    meta: {
      next_cursor: nextCursor(page),
      has_more: page.pageInfo.hasNextPage,
      limit: query.limit ?? DEFAULT_LIMIT,
    },
  };
}

/** The variables that every list of a property's things takes. */
export function listVariables<Sort>({
  query,
  headers,
}: {
  query: ListQuery & { sort?: Sort };
  headers: IncomingHttpHeaders;
}): { first: number; after?: string; propertyId?: string; sort?: Sort } {
  return { ...pageVariables(query), ...propertyIn(headers), sort: query.sort };
}

/** A page whose nodes need nothing but respelling. */
export function respeltList<Node>(
  page: CursorConnection<Node>,
  query: ListQuery,
  item: z.ZodObject,
): List<ReturnType<typeof toContract<Node>>> {
  return presentList(page, query, item, (node) => toContract(node) as never) as never;
}
