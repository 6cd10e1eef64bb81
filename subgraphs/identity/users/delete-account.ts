import { accessWithdrawn, conflict, forbidden, holderOf, notFound, sql, type Transaction } from "#kernel";
import { lockRights } from "../delegation/lock-rights";
import { Memberships } from "../members/membership.entity";
import { discardCodes } from "../sign-in/sign-in-codes";
import { eraseUserResults } from "./erase-user-results";
import { factsOf } from "./people";
import { Users } from "./user.entity";

/** A tenant that they never accepted cannot hold them. */
async function requireAnotherOwner(tx: Transaction, userId: string): Promise<void> {
  const owned = await tx.find(
    Memberships,
    { userId, role: "owner", standing: "accepted" },
    { orderBy: { tenantId: "asc" } },
  );
  for (const { tenantId } of owned) {
    await lockRights(tx, tenantId);
    if (!(await tx.findOne(Memberships, { tenantId, role: "owner", userId: { $ne: userId } })))
      throw conflict("LAST_OWNER", "Give your tenant another owner before deleting your account", { tenantId });
  }
}

/** Orders, their tickets and the tenants' customer lists stay until each tenant erases them, as they are the sellers' records. */
export async function deleteAccount(tx: Transaction): Promise<string> {
  const kind = tx.actor.credential?.kind;
  if (kind !== "session" && kind !== "issuer") throw forbidden("Sign in as yourself to delete your account");
  const user = await tx.lock(Users, tx.actor.userId ?? "");
  if (!user) throw notFound("User");
  await requireAnotherOwner(tx, user.id);
  // Before the hooks, so that the audit log's sees what their removal has logged.
  for (const membership of await tx.lockAll(Memberships, { userId: user.id })) await tx.remove(membership);
  for (const forget of tx.hooks("userForgotten")) await forget(tx, user.id, factsOf(user));
  if (user.email !== null) {
    await discardCodes(tx, user.email);
    await tx.rows(sql`delete from identity.registrations where business ->> 'email' = ${user.email}`);
  }
  // Their sign-ins, outside logins, tokens, OAuth clients and calendar links go with the row.
  await tx.remove(user);
  tx.enqueue(eraseUserResults, { userId: user.id, holder: holderOf(tx), after: "" });
  tx.publish(accessWithdrawn, null, { userId: user.id });
  return user.id;
}
