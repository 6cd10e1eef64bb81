import { z } from "zod";

/** A form that was emptied sends "", which clears as null does. */
export function blankable(text: z.ZodString = z.string()): z.ZodOptional<z.ZodType<string | null, string | null>> {
  return text
    .nullable()
    .transform((given) => (given?.trim() ? given : null))
    .optional();
}
