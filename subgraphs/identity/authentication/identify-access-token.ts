import { type Context, sha256, sql } from "#kernel";
import { type AccessToken, AccessTokens } from "../access-tokens/access-token.entity";
import { type Delegate, delegatedIdentity } from "./delegated-identity";
import type { Identity } from "./identity";

export async function identifyAccessToken(ctx: Context, secret: string): Promise<Identity | null> {
  const token = await ctx.row<AccessToken & Delegate>(sql`
    select ${AccessTokens.columns}, memberships.role as "makerRole"
    from identity.access_tokens left join identity.memberships using (user_id, tenant_id)
    where secret_hash = ${sha256(secret)} and revoked_at is null and expires_at > ${ctx.clock.now()}`);
  return token && delegatedIdentity(token, token.scopes, token.expiresAt);
}
