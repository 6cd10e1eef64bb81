import { z } from "zod";
import { DEFAULT_PAGE_SIZE } from "#kernel";
import { choice, queryInteger } from "../shapes";

export const pageQuery = z.object({
  page: queryInteger(1, 1_000_000).optional().describe("Which page; 1 by default."),
  per_page: queryInteger(1, 100).optional().describe("How many on a page; 20 by default."),
});
type PageQuery = z.output<typeof pageQuery>;

export function pageVariables({ page = 1, per_page = DEFAULT_PAGE_SIZE }: PageQuery): { first: number; skip: number } {
  return { first: per_page, skip: (page - 1) * per_page };
}

export const pagination = z
  .object({
    page: z.int(),
    per_page: z.int(),
    total: z.int(),
    total_pages: z.int(),
    has_next: z.boolean(),
    has_prev: z.boolean(),
  })
  .meta({ id: "AppointmentsPagination" });

export function presentPagination(
  { page = 1, per_page = DEFAULT_PAGE_SIZE }: PageQuery,
  total: number,
): z.input<typeof pagination> {
  const total_pages = Math.ceil(total / per_page);
  return { page, per_page, total, total_pages, has_next: page < total_pages, has_prev: page > 1 };
}

export const queryFlag = z.stringbool("must be true or false");

export const BOOKING_STATUSES = ["pending", "confirmed", "completed", "cancelled", "no_show"] as const;

export const statusesQuery = z
  .preprocess((given) => [given].flat().flatMap((item) => String(item).split(",")), z.array(choice(BOOKING_STATUSES)))
  .optional()
  .describe("Repeated, or separated by commas.");

/** A "+" that was not escaped in the query string arrives as a space. */
export const dateOrInstant = z
  .string()
  .trim()
  .transform((text) => text.toUpperCase().replace(/(T.+) (\d\d:?\d\d)$/, "$1+$2"));

/** A whole day. Clients often send a timestamp for one, which counts as the date written in it. */
export function dayQuery(example: string): z.ZodType<string, string> {
  return dateOrInstant
    .transform((text) => text.replace(/T([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?$/, ""))
    .meta({ examples: [example], description: "A date as YYYY-MM-DD. Both ends are included." });
}
