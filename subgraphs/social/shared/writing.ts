import type { z } from "zod";
import { type Context, forbidden, platformAdmin, prose } from "#kernel";
import { participantOf } from "./participants";

const MOST_CHARACTERS = 500;

/** The text of a post or a comment. Counted in code points, so an emoji is one character. */
export const writing: z.ZodString = prose(100_000)
  .min(1, "must not be empty")
  .refine(
    (text) => [...text.replaceAll("\r\n", "\n")].length <= MOST_CHARACTERS,
    `must be at most ${MOST_CHARACTERS} characters`,
  );

export function isAuthor({ actor }: Context, { authorId }: { authorId: string }): boolean {
  return authorId === participantOf(actor);
}

export function requireAuthor(ctx: Context, written: { authorId: string }): void {
  if (!isAuthor(ctx, written)) throw forbidden("Only its author can do this");
}

/** Posts belong to the installation, so its admins moderate them, and no tenant's do. */
export function isModerator({ actor }: Context): boolean {
  return platformAdmin.refusal(actor) === null;
}
