import { z } from "zod";
import { choice } from "../shapes";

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
  .transform((text) => text.toUpperCase().replace(/^([^T]*T.+) (\d\d:?\d\d)$/, "$1+$2"));

/** A whole day. Clients often send a timestamp for one, which counts as the date written in it. */
export function dayQuery(example: string): z.ZodType<string, string> {
  return dateOrInstant
    .transform((text) => text.replace(/T([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?$/, ""))
    .meta({ examples: [example], description: "A date as YYYY-MM-DD. Both ends are included." });
}
