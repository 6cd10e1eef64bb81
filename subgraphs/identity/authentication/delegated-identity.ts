import { ANONYMOUS, isAtLeast, type Role, type Scope } from "#kernel";
import type { Identity } from "./identity";

export interface Delegate {
  readonly id: string;
  readonly tenantId: string;
  readonly userId: string;
  readonly role: Role;
  readonly followsMembership: boolean;
  readonly makerRole: Role | null;
}

/**
 * A personal access token or an OAuth client acts for its one tenant, with neither its maker's platform rights
 * nor their purchases. A client's tokens all carry the client's id, so they share its rate limit and idempotency keys.
 */
export function delegatedIdentity(delegate: Delegate, scopes: readonly Scope[], expiresAt: Date): Identity | null {
  const { id, tenantId, userId, followsMembership, makerRole } = delegate;
  const role = !followsMembership || isAtLeast(makerRole, delegate.role) ? delegate.role : makerRole;
  if (role === null) return null;
  return {
    ...ANONYMOUS,
    credential: { kind: "access_token", id, expiresAt },
    userId,
    scopes,
    memberships: new Map([[tenantId, role]]),
  };
}
