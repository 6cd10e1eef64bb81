import { type Context, sql } from "#kernel";
import { STANDINGS } from "../members/membership.entity";
import { JWT_KEY_PURPOSE, OWN_ISSUER } from "../sign-in/sign-ins";
import { type Identity, personalIdentity, USER_RIGHTS, type UserRights } from "./identity";
import { ownClaims } from "./jwt";

/** Foyer's own JWT names a sign-in and carries no rights, so a sign-out or a demotion counts at once. */
export async function identifySignIn(ctx: Context, token: string): Promise<Identity | null> {
  const claims = await ownClaims(ctx, token, JWT_KEY_PURPOSE, { issuer: OWN_ISSUER });
  if (!claims) return null;
  const id = String(claims.sid);
  const user = await ctx.row<UserRights & Pick<Identity, "homeTenantId">>(sql`
    select ${USER_RIGHTS},
      (select min(tenant_id::text) from (
         select tenant_id from identity.memberships where user_id = users.id and created_at <= sign_ins.created_at
         order by array_position(${STANDINGS}::text[], standing) desc fetch first row with ties) as best
       having count(*) = 1) as "homeTenantId"
    from identity.sign_ins join identity.users on users.id = sign_ins.user_id
    where sign_ins.id = ${id} and revoked_at is null`);
  if (!user) return null;
  const { homeTenantId, ...rights } = user;
  return { ...personalIdentity(rights, { kind: "session", id, expiresAt: claims.expiresAt }), homeTenantId };
}
