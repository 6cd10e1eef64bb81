import { ANONYMOUS, type Context, isAtLeast, type Role, sha256, sql } from "#kernel";
import { type AccessToken, AccessTokens } from "../access-tokens/access-token.entity";
import type { Identity } from "./identity";

/** A token acts for its one tenant. It has neither its maker's platform rights nor their own purchases. */
export async function identifyAccessToken(ctx: Context, secret: string): Promise<Identity | null> {
  const token = await ctx.row<AccessToken & { makerRole: Role | null }>(sql`
    select ${AccessTokens.columns}, memberships.role as "makerRole"
    from identity.access_tokens left join identity.memberships using (user_id, tenant_id)
    where secret_hash = ${sha256(secret)} and revoked_at is null and expires_at > ${ctx.clock.now()}`);
  if (!token) return null;
  const role = !token.followsMembership || isAtLeast(token.makerRole, token.role) ? token.role : token.makerRole;
  if (role === null) return null;
  return {
    ...ANONYMOUS,
    credential: { kind: "access_token", id: token.id, expiresAt: token.expiresAt },
    userId: token.userId,
    scopes: token.scopes,
    memberships: new Map([[token.tenantId, role]]),
  };
}
