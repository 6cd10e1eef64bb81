import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  accessWithdrawn,
  actingTenant,
  conflict,
  defineInput,
  emailAddress,
  forbidden,
  isAtLeast,
  ownedOrNotFound,
  type Role,
  sql,
  type Transaction,
} from "#kernel";
import { revokeOAuthClientsOf } from "../oauth-clients/manage-oauth-clients";
import { userWithEmail } from "../users/manage-users";
import { RoleEnum } from "../users/roles";
import { type Membership, Memberships } from "./membership.entity";

export const SetMemberInput = defineInput("SetMemberInput", "A person and the role they are to have.", {
  email: emailAddress.describe("The address they sign in with."),
  role: RoleEnum.input.describe("The role, at most the caller's own."),
});
export type SetMemberInput = z.output<typeof SetMemberInput>;

export function addMembership(tx: Transaction, tenantId: string, userId: string, role: Role): Promise<Membership> {
  return tx.insert(Memberships, { id: randomUUID(), tenantId, userId, role, createdAt: tx.clock.now() });
}

/** One change at a time per tenant, or two owners could each remove the other. */
async function lockMembers(tx: Transaction): Promise<string> {
  const tenantId = actingTenant(tx.actor);
  await tx.lockName(`identity.members:${tenantId}`);
  return tenantId;
}

function requireRank(tx: Transaction, role: Role): void {
  if (!isAtLeast(tx.actor.role, role)) throw forbidden(`Only an ${role} can give or take the role ${role}`);
}

async function withdrawRole(tx: Transaction, { id, tenantId, userId, role }: Membership): Promise<void> {
  requireRank(tx, role);
  const otherOwner = sql`select 1 from identity.memberships where tenant_id = ${tenantId} and role = 'owner' and id <> ${id}`;
  if (role === "owner" && !(await tx.row(otherOwner)))
    throw conflict("LAST_OWNER", "A tenant must keep at least one owner");
  tx.publish(accessWithdrawn, tenantId, { userId });
}

export async function setMember(tx: Transaction, { email, role }: SetMemberInput): Promise<Membership> {
  const tenantId = await lockMembers(tx);
  requireRank(tx, role);
  const user = await userWithEmail(tx, email);
  const current = await tx.row<Membership>(sql`
    select ${Memberships.columns} from identity.memberships where tenant_id = ${tenantId} and user_id = ${user.id}`);
  if (!current) return addMembership(tx, tenantId, user.id, role);
  if (current.role !== role) {
    await withdrawRole(tx, current);
    await tx.rows(sql`update identity.memberships set role = ${role} where id = ${current.id}`);
  }
  return { ...current, role };
}

export async function removeMember(tx: Transaction, id: string): Promise<string> {
  await lockMembers(tx);
  const membership = ownedOrNotFound(tx.actor, await tx.lock(Memberships, id), "Member");
  await withdrawRole(tx, membership);
  await tx.delete(Memberships, id);
  // Revoked outright, so that adding the person again does not wake their old tokens.
  await tx.rows(sql`
    update identity.access_tokens set revoked_at = coalesce(revoked_at, ${tx.clock.now()})
    where tenant_id = ${membership.tenantId} and user_id = ${membership.userId}`);
  await revokeOAuthClientsOf(tx, membership);
  return id;
}
