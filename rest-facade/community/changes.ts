import { z } from "zod";

/** A form that was emptied sends "", which clears as null does. */
export function blankable(text: z.ZodString = z.string()): z.ZodOptional<z.ZodType<string | null, string | null>> {
  return text
    .nullable()
    .transform((given) => (given?.trim() ? given : null))
    .optional();
}

/** The graph reads a key whose value is undefined as null, which would clear what the caller left out. */
export function onlyGiven<Changes extends object>(changes: Changes): Changes {
  return Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)) as Changes;
}
