import { randomUUID } from "node:crypto";
import type { z } from "zod";
import type { Managed } from "#kernel";
import {
  type Actor,
  accessWithdrawn,
  conflict,
  defineInput,
  forbidden,
  hasScope,
  isAtLeast,
  isUuid,
  notFound,
  ownedOrNotFound,
  type Role,
  type Transaction,
} from "#kernel";
import { lockAsGrantor, lockRights } from "../delegation/lock-rights";
import { revokeAllOf } from "../delegation/withdraw";
import { typedAddress, userAddress, userWithEmail } from "../users/manage-users";
import { RoleEnum } from "../users/roles";
import { invitationEmail } from "./members.emails";
import { type Membership, Memberships } from "./membership.entity";
import { scopesOfRole } from "./role-scopes";

export const SetMemberInput = defineInput("SetMemberInput", "A person and the role they are to have.", {
  email: typedAddress.describe("The address they sign in with."),
  role: RoleEnum.input.describe("The role, at most the caller's own. A token needs every scope that the role can use."),
});
export type SetMemberInput = z.output<typeof SetMemberInput>;

export function addMembership(tx: Transaction, terms: Omit<Membership, "id" | "createdAt">): Promise<Membership> {
  return tx.insert(Memberships, { ...terms, id: randomUUID(), createdAt: tx.clock.now() });
}

function requireRightsOf({ actor, services }: Transaction, role: Role): void {
  if (!isAtLeast(actor.role, role)) throw forbidden(`Only an ${role} can give or take the role ${role}`);
  const missing = scopesOfRole(services.modules, role).filter((scope) => !hasScope(actor, scope));
  if (missing.length > 0)
    throw forbidden(`To give or take the role ${role}, a token needs its scopes. This one lacks ${missing.join(", ")}`);
}

async function requireOtherOwner(tx: Transaction, { id, tenantId, role }: Membership): Promise<void> {
  if (role === "owner" && !(await tx.findOne(Memberships, { tenantId, role, id: { $ne: id } })))
    throw conflict("LAST_OWNER", "A tenant must keep at least one owner");
}

export async function endMembership(tx: Transaction, membership: Managed<Membership>): Promise<void> {
  const { tenantId, userId } = membership;
  await tx.remove(membership);
  await revokeAllOf(tx, membership);
  tx.publish(accessWithdrawn, tenantId, { userId });
}

export async function setMember(tx: Transaction, { email, role }: SetMemberInput): Promise<Membership> {
  const { tenantId } = await lockAsGrantor(tx);
  requireRightsOf(tx, role);
  const address = await userAddress(tx, email, "input", "email");
  const { id: userId } = await userWithEmail(tx, address);
  const current = await tx.lock(Memberships, { tenantId, userId });
  if (!current) {
    const link = `${tx.settings.publicUrl}/console/#/invitations`;
    await tx.ports.mail.send(tx, invitationEmail, { tenantId, to: address, values: { role, link } });
    return addMembership(tx, { tenantId, userId, role, standing: "added", invitedEmail: address });
  }
  if (current.role !== role) {
    requireRightsOf(tx, current.role);
    await requireOtherOwner(tx, current);
    current.role = role;
    tx.publish(accessWithdrawn, tenantId, { userId });
  }
  return current;
}

export async function removeMember(tx: Transaction, id: string): Promise<string> {
  await lockAsGrantor(tx);
  const membership = ownedOrNotFound(tx.actor, await tx.lock(Memberships, id), "Member");
  requireRightsOf(tx, membership.role);
  await requireOtherOwner(tx, membership);
  await endMembership(tx, membership);
  return id;
}

/** An access token acts for one tenant, so it must not reach its maker's others. */
export function requirePerson({ credential, userId }: Actor): string {
  if (credential?.kind === "access_token" || !userId)
    throw forbidden("Sign in as yourself to see or change your memberships");
  return userId;
}

async function lockOwnMembership(tx: Transaction, tenantId: string): Promise<Managed<Membership>> {
  const userId = requirePerson(tx.actor);
  if (!isUuid(tenantId)) throw notFound("Membership");
  await lockRights(tx, tenantId);
  const membership = await tx.lock(Memberships, { tenantId, userId });
  if (!membership) throw notFound("Membership");
  return membership;
}

export async function acceptMembership(tx: Transaction, tenantId: string): Promise<string> {
  const membership = await lockOwnMembership(tx, tenantId);
  membership.standing = "accepted";
  return tenantId;
}

/** Even its last owner can leave a tenant that they never accepted, or anyone could trap them in one. */
export async function leaveTenant(tx: Transaction, tenantId: string): Promise<string> {
  const membership = await lockOwnMembership(tx, tenantId);
  if (membership.standing === "accepted") await requireOtherOwner(tx, membership);
  await endMembership(tx, membership);
  return tenantId;
}
