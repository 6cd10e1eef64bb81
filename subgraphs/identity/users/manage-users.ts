import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  applyChanges,
  type Context,
  clearable,
  defineInput,
  emailAddress,
  LONGEST_ADDRESS,
  line,
  mailboxOf,
  notFound,
  parseInput,
  type Transaction,
  webUrl,
} from "#kernel";
import { type User, Users } from "./user.entity";

/** For `userAddress`, which cleans and checks it. */
export const typedAddress: z.ZodString = line(LONGEST_ADDRESS);

export const UpdateViewerInput = defineInput(
  "UpdateViewerInput",
  "Changes to one's own user. What is left out stays.",
  {
    name: clearable(line(200)).describe("The name to show."),
    avatarUrl: clearable(webUrl).describe("The URL of the picture to show."),
  },
);
export type UpdateViewerInput = z.output<typeof UpdateViewerInput>;

export function newUser({ clock }: Context): User {
  return {
    id: randomUUID(),
    email: null,
    claimedEmail: null,
    name: null,
    avatarUrl: null,
    platformAdmin: false,
    createdAt: clock.now(),
  };
}

/** The user who owns this address, created if there is none yet. */
export async function userWithEmail(tx: Transaction, email: string, name: string | null = null): Promise<User> {
  const user = await tx.lockOrInsert(Users, { email }, { ...newUser(tx), email, name }, { allowReferences: true });
  user.name ??= name;
  return user;
}

/** What was typed, as a user's address. One that 0.1.0 stored under a bad or a second spelling is still reached by it. */
export async function userAddress(ctx: Context, typed: string, ...path: string[]): Promise<string> {
  const asTyped = typed.toLowerCase();
  if (mailboxOf(typed) === asTyped || (await ctx.findOne(Users, { email: asTyped }))) return asTyped;
  return parseInput(emailAddress, typed, ...path);
}

export async function grantPlatformAdmin(tx: Transaction, userId: string): Promise<void> {
  const user = await tx.lock(Users, userId, { allowReferences: true });
  if (!user) throw notFound("User");
  user.platformAdmin = true;
}

export async function updateViewer(tx: Transaction, changes: UpdateViewerInput): Promise<User> {
  const user = await tx.lock(Users, tx.actor.userId ?? "");
  if (!user) throw notFound("User");
  applyChanges(user, changes);
  return user;
}
