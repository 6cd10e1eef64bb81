import type { IncomingHttpHeaders } from "node:http";
import { z } from "zod";
import { decimalText } from "#kernel";

function numberOrText(number: z.ZodNumber, text: RegExp, message: string): z.ZodType<string, number | string> {
  return z
    .union([number, z.string().trim().regex(text, message)], {
      error: ({ input }) => (input == null ? "is required" : message),
    })
    .transform((given) => (typeof given === "number" ? decimalText(given) : given));
}

/** An integer id. The graph's UUID works too. */
export const key: z.ZodType<string, number | string> = numberOrText(
  z.int(),
  /^(\d+|[\da-fA-F-]{36})$/,
  "must be an id",
);

/** An amount in the property's major unit. */
export const amount: z.ZodType<string, number | string> = numberOrText(z.number(), /^-?[\d.]+$/, "must be a number");

export const text = z.string().nullish();

export const PROPERTY_HEADER = "X-Property-Id";

export function propertyIn(headers: IncomingHttpHeaders): { propertyId?: string } {
  return { propertyId: String(headers[PROPERTY_HEADER.toLowerCase()] ?? "") || undefined };
}
