import { randomUUID } from "node:crypto";
import type { z } from "zod";
import { applyChanges, clearable, defineInput, line, notFound, sql, type Transaction, webUrl } from "#kernel";
import { type User, Users } from "./user.entity";

export const UpdateViewerInput = defineInput(
  "UpdateViewerInput",
  "Changes to one's own user. What is left out stays.",
  {
    name: clearable(line(200)).describe("The name to show."),
    avatarUrl: clearable(webUrl).describe("The URL of the picture to show."),
  },
);
export type UpdateViewerInput = z.output<typeof UpdateViewerInput>;

/** The user who owns this address, created if there is none yet. */
export async function userWithEmail(tx: Transaction, email: string, name: string | null = null): Promise<User> {
  const [user] = await tx.rows<User>(sql`
    insert into identity.users (id, email, name, platform_admin, created_at)
    values (${randomUUID()}, ${email}, ${name}, false, ${tx.clock.now()})
    on conflict (email) do update set name = coalesce(users.name, excluded.name)
    returning ${Users.columns}`);
  return user as User;
}

export async function grantPlatformAdmin(tx: Transaction, userId: string): Promise<void> {
  await tx.rows(sql`update identity.users set platform_admin = true where id = ${userId}`);
}

export async function updateViewer(tx: Transaction, changes: UpdateViewerInput): Promise<User> {
  const user = await tx.lock(Users, tx.actor.userId ?? "");
  if (!user) throw notFound("User");
  applyChanges(user, changes);
  return user;
}
