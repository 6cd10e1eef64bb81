import { ANONYMOUS, type Scope } from "#kernel";
import { currentRole, type WithMakerRole } from "../delegation/delegates";
import type { DelegatedRights } from "../port";
import type { Identity } from "./identity";

export interface Delegate extends DelegatedRights, WithMakerRole {
  readonly id: string;
  readonly lastCharacters: string;
}

/**
 * A personal access token or an OAuth client acts for its one tenant, with neither its maker's platform rights
 * nor their purchases. A client's tokens all carry the client's id, so they share its rate limit and idempotency keys.
 */
export function delegatedIdentity(delegate: Delegate, scopes: readonly Scope[], expiresAt: Date): Identity | null {
  const { id, tenantId, userId, lastCharacters } = delegate;
  const role = currentRole(delegate);
  if (role === null) return null;
  return {
    ...ANONYMOUS,
    credential: { kind: "access_token", id, expiresAt, lastCharacters },
    userId,
    scopes,
    memberships: new Map([[tenantId, role]]),
  };
}
