import { type Actor, ANONYMOUS, type Context, isAtLeast, join, type Role, raw, type Sql, sql } from "#kernel";
import { AccessTokens } from "../access-tokens/access-token.entity";
import { OAuthClients } from "../oauth-clients/oauth-client.entity";
import type { DelegatedRights } from "../port";

/** Tokens, OAuth clients, and the views of what other modules issue. */
export function delegateTables(ctx: Context): Sql[] {
  return [AccessTokens.from, OAuthClients.from, ...ctx.hooks("delegates").map((view) => raw(view))];
}

/** Those tables as one, named `delegates`. */
export function allDelegates(ctx: Context): Sql {
  const columns = sql`id, tenant_id, user_id, parent_id, role, follows_membership, expires_at, revoked_at, created_at`;
  const selects = delegateTables(ctx).map((table) => sql`select ${columns} from ${table}`);
  return sql`(${join(selects, " union all ")}) as delegates`;
}

export interface WithMakerRole {
  /** The role in the maker's membership, as it is now. */
  readonly makerRole: Role | null;
}

/** A delegate's role sinks with its maker's. Null if they have none left. */
export function currentRole({
  role,
  followsMembership,
  makerRole,
}: Pick<DelegatedRights, "role" | "followsMembership"> & WithMakerRole): Role | null {
  return !followsMembership || isAtLeast(makerRole, role) ? role : makerRole;
}

export async function actorOf(ctx: Context, rights: Omit<DelegatedRights, "parentId" | "expiresAt">): Promise<Actor> {
  const { tenantId, userId, scopes } = rights;
  const membership = await ctx.row<{ role: Role }>(sql`
    select role from identity.memberships where tenant_id = ${tenantId} and user_id = ${userId}`);
  return {
    ...ANONYMOUS,
    userId,
    tenantId,
    scopes,
    role: currentRole({ ...rights, makerRole: membership?.role ?? null }),
  };
}
