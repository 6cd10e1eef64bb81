import { slugify } from "transliteration";
import { z } from "zod";

const MOST_CHARACTERS = 63;

export const slugInput: z.ZodString = z
  .string()
  .trim()
  .toLowerCase()
  .max(MOST_CHARACTERS, `must be at most ${MOST_CHARACTERS} characters`)
  .regex(/^[a-z0-9]+(-[a-z0-9]+)*$/, "must be letters and digits, joined by single hyphens");

/** An ASCII slug for a name in any script, short enough to take a suffix and still be a DNS label. */
export function slugFrom(name: string, fallback: string): string {
  const words = slugify(name.replace(/['’]/g, ""))
    .split(/[^a-z0-9]+/)
    .filter(Boolean);
  return (
    words
      .join("-")
      .slice(0, MOST_CHARACTERS - 8)
      .replace(/-$/, "") || fallback
  );
}

/** The first of `base`, `base-2`, `base-3`... that is not taken. */
export function firstFreeSlug(base: string, taken: readonly string[]): string {
  const used = new Set(taken);
  let slug = base;
  for (let suffix = 2; used.has(slug); suffix++) slug = `${base}-${suffix}`;
  return slug;
}
