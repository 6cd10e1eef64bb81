import { z } from "zod";
import { choice } from "../shapes";

export const CHANNELS = ["DIRECT", "GYG", "VIATOR", "BOKUN", "TRIPDOTCOM", "MANUAL"] as const;
export const PACKAGE_TYPES = ["LEGACY_PACKAGE", "CATALOG_PRODUCT", "CATALOG_VARIANT"] as const;
export const channel = choice(CHANNELS);

export function one<Item extends z.ZodType>(item: Item): z.ZodType<unknown, { data: z.input<Item> }> {
  return z.object({ data: item }) as unknown as z.ZodType<unknown, { data: z.input<Item> }>;
}

/** The contract gives amounts as JSON numbers in major units. At up to 15 digits, these print exactly. */
export function majorUnits({ decimal }: { readonly decimal: string }): number {
  return Number(decimal);
}
