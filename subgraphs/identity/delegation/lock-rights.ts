import { actingTenant, forbidden, isAtLeast, type Role, type Scope, sql, type Transaction } from "#kernel";
import { Memberships } from "../members/membership.entity";
import type { DelegatedRights } from "../port";
import { currentRole, type WithMakerRole } from "./delegates";

/**
 * A tenant's members, tokens, clients and links change one at a time. Otherwise two owners could each remove the
 * other, or a token could make another in the instant of being revoked. Take it before locking any of their rows.
 */
export function lockRights(tx: Transaction, tenantId: string): Promise<void> {
  return tx.lockName(`identity.members:${tenantId}`);
}

/** The token or OAuth client that a request came with. */
export interface Parent extends Pick<DelegatedRights, "role" | "followsMembership" | "scopes" | "expiresAt"> {
  readonly id: string;
}

export async function findParent(tx: Transaction, id: string): Promise<(Parent & { lastCharacters: string }) | null> {
  const columns = sql`id, role, follows_membership as "followsMembership", scopes, expires_at as "expiresAt",
    last_characters as "lastCharacters"`;
  return tx.row(sql`
    select ${columns} from identity.access_tokens where id = ${id} and revoked_at is null
    union all select ${columns} from identity.oauth_clients where id = ${id} and revoked_at is null`);
}

export function includesScope(held: readonly Scope[], scope: Scope): boolean {
  return held.includes("*") || held.includes(scope);
}

export interface Grantor extends WithMakerRole {
  readonly tenantId: string;
  readonly userId: string;
  readonly parent: Parent | null;
}

/** Takes the lock for a caller who is about to hand on rights, and refuses one who lost theirs while waiting for it. */
export async function lockAsGrantor(tx: Transaction, tenantId: string = actingTenant(tx.actor)): Promise<Grantor> {
  const { credential, userId, role, scopes, platformAdmin } = tx.actor;
  if (!credential || !userId) throw forbidden("Only a user or their token can hand on rights");
  const isToken = credential.kind === "access_token";
  const [, membership, parent] = await Promise.all([
    lockRights(tx, tenantId),
    tx.findOne(Memberships, { tenantId, userId }),
    isToken ? findParent(tx, credential.id) : null,
  ]);
  const makerRole = membership?.role ?? null;
  const holdsRole = (held: Role | null): boolean => role !== null && isAtLeast(held, role);
  const isUnchanged = isToken
    ? parent !== null &&
      parent.lastCharacters === credential.lastCharacters &&
      holdsRole(currentRole({ ...parent, makerRole })) &&
      scopes.every((scope) => includesScope(parent.scopes, scope))
    : platformAdmin || credential.claimedTenantId === tenantId || holdsRole(makerRole);
  if (!isUnchanged) throw forbidden("The caller's rights changed while this request was running");
  return { tenantId, userId, parent, makerRole };
}
