import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  accessWithdrawn,
  actingTenant,
  conflict,
  defineInput,
  forbidden,
  isAtLeast,
  isUuid,
  notFound,
  ownedOrNotFound,
  type Role,
  sql,
  type Transaction,
} from "#kernel";
import { revokeOAuthClientsOf } from "../oauth-clients/manage-oauth-clients";
import { typedAddress, userAddress, userWithEmail } from "../users/manage-users";
import { RoleEnum } from "../users/roles";
import { type Membership, Memberships } from "./membership.entity";

export const SetMemberInput = defineInput("SetMemberInput", "A person and the role they are to have.", {
  email: typedAddress.describe("The address they sign in with."),
  role: RoleEnum.input.describe("The role, at most the caller's own."),
});
export type SetMemberInput = z.output<typeof SetMemberInput>;

export function addMembership(tx: Transaction, terms: Omit<Membership, "id" | "createdAt">): Promise<Membership> {
  return tx.insert(Memberships, { ...terms, id: randomUUID(), createdAt: tx.clock.now() });
}

/** One change at a time per tenant, or two owners could each remove the other. */
export function lockMembers(tx: Transaction, tenantId: string): Promise<void> {
  return tx.lockName(`identity.members:${tenantId}`);
}

function findMembership(tx: Transaction, tenantId: string, userId: string): Promise<Membership | null> {
  return tx.row(
    sql`select ${Memberships.columns} from identity.memberships where tenant_id = ${tenantId} and user_id = ${userId}`,
  );
}

function requireRank(tx: Transaction, role: Role): void {
  if (!isAtLeast(tx.actor.role, role)) throw forbidden(`Only an ${role} can give or take the role ${role}`);
}

async function requireOtherOwner(tx: Transaction, { id, tenantId, role }: Membership): Promise<void> {
  const otherOwner = sql`select 1 from identity.memberships where tenant_id = ${tenantId} and role = 'owner' and id <> ${id}`;
  if (role === "owner" && !(await tx.row(otherOwner)))
    throw conflict("LAST_OWNER", "A tenant must keep at least one owner");
}

async function endMembership(tx: Transaction, membership: Membership): Promise<void> {
  const { id, tenantId, userId } = membership;
  await tx.delete(Memberships, id);
  // Revoked outright, so that adding the person again does not wake their old tokens.
  await tx.rows(sql`
    update identity.access_tokens set revoked_at = coalesce(revoked_at, ${tx.clock.now()})
    where tenant_id = ${tenantId} and user_id = ${userId}`);
  await revokeOAuthClientsOf(tx, membership);
  tx.publish(accessWithdrawn, tenantId, { userId });
}

export async function setMember(tx: Transaction, { email, role }: SetMemberInput): Promise<Membership> {
  const tenantId = actingTenant(tx.actor);
  await lockMembers(tx, tenantId);
  requireRank(tx, role);
  const { id: userId } = await userWithEmail(tx, await userAddress(tx, email, "input", "email"));
  const current = await findMembership(tx, tenantId, userId);
  if (!current) return addMembership(tx, { tenantId, userId, role, standing: "added" });
  if (current.role !== role) {
    requireRank(tx, current.role);
    await requireOtherOwner(tx, current);
    await tx.rows(sql`update identity.memberships set role = ${role} where id = ${current.id}`);
    tx.publish(accessWithdrawn, tenantId, { userId });
  }
  return { ...current, role };
}

export async function removeMember(tx: Transaction, id: string): Promise<string> {
  await lockMembers(tx, actingTenant(tx.actor));
  const membership = ownedOrNotFound(tx.actor, await tx.lock(Memberships, id), "Member");
  requireRank(tx, membership.role);
  await requireOtherOwner(tx, membership);
  await endMembership(tx, membership);
  return id;
}

/** An access token acts for one tenant, so it must not reach its maker's others. */
async function lockOwnMembership(tx: Transaction, tenantId: string): Promise<Membership> {
  const { credential, userId } = tx.actor;
  if (credential?.kind === "access_token" || !userId) throw forbidden("Sign in as yourself to change your memberships");
  if (!isUuid(tenantId)) throw notFound("Membership");
  await lockMembers(tx, tenantId);
  const membership = await findMembership(tx, tenantId, userId);
  if (!membership) throw notFound("Membership");
  return membership;
}

export async function acceptMembership(tx: Transaction, tenantId: string): Promise<string> {
  const { id } = await lockOwnMembership(tx, tenantId);
  await tx.rows(sql`update identity.memberships set standing = 'accepted' where id = ${id}`);
  return tenantId;
}

/** Even its last owner can leave a tenant that they never accepted, or anyone could trap them in one. */
export async function leaveTenant(tx: Transaction, tenantId: string): Promise<string> {
  const membership = await lockOwnMembership(tx, tenantId);
  if (membership.standing === "accepted") await requireOtherOwner(tx, membership);
  await endMembership(tx, membership);
  return tenantId;
}
