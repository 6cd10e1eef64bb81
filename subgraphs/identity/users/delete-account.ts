import { accessWithdrawn, conflict, forbidden, notFound, sql, type Transaction } from "#kernel";
import { lockRights } from "../delegation/lock-rights";
import { Users } from "./user.entity";

/** A tenant that they never accepted cannot hold them. */
async function requireAnotherOwner(tx: Transaction, userId: string): Promise<void> {
  const owned = await tx.rows<{ tenantId: string }>(sql`
    select tenant_id as "tenantId" from identity.memberships
    where user_id = ${userId} and role = 'owner' and standing = 'accepted' order by 1`);
  for (const { tenantId } of owned) {
    await lockRights(tx, tenantId);
    const other = await tx.row(sql`
      select 1 from identity.memberships where tenant_id = ${tenantId} and role = 'owner' and user_id <> ${userId}`);
    if (!other)
      throw conflict("LAST_OWNER", "Give your tenant another owner before deleting your account", { tenantId });
  }
}

/** Orders, their tickets and the tenants' customer lists stay, because they are the sellers' records. */
export async function deleteAccount(tx: Transaction): Promise<string> {
  const kind = tx.actor.credential?.kind;
  if (kind !== "session" && kind !== "issuer") throw forbidden("Sign in as yourself to delete your account");
  const user = await tx.lock(Users, tx.actor.userId ?? "");
  if (!user) throw notFound("User");
  await requireAnotherOwner(tx, user.id);
  for (const forget of tx.hooks("userForgotten")) await forget(tx, user.id);
  await tx.rows(sql`delete from identity.sign_in_codes where email = ${user.email}`);
  await tx.rows(sql`delete from identity.spare_sign_in_codes where email = ${user.email}`);
  // Their sign-ins, outside logins, memberships, tokens, OAuth clients and calendar links go with the row.
  await tx.remove(user);
  tx.publish(accessWithdrawn, null, { userId: user.id });
  return user.id;
}
