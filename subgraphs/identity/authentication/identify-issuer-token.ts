import { createRemoteJWKSet, type JWTVerifyGetKey } from "jose";
import { z } from "zod";
import { type Context, type Credential, isAtLeast, line, ROLES, type Role, sql, transact } from "#kernel";
import { followIssuer, type OutsideDelegates, outsideDelegatesColumn } from "../delegation/follow-issuer";
import type { IssuerSettings } from "../settings";
import { loadTenant } from "../tenants/find-tenants";
import { addressClaim, type ExternalLogin, userOfLogin } from "../users/external-logins";
import { followAddress, isNews, TOLD_ADDRESS, type ToldAddress } from "../users/follow-address";
import { type Identity, personalIdentity, USER_RIGHTS, type UserRights } from "./identity";
import { publishedKeys, type RemoteKeys, verifiedClaims } from "./jwt";

const CONTRACT_ROLES: ReadonlyMap<string, Role> = new Map([
  ["organizer_admin", "admin"],
  ["buyer", "customer"],
]);

const roleName = z.string().toLowerCase();

// Rights come from app_metadata alone: users can edit their own user_metadata.
const issuerClaims = z.object({
  sub: line(255),
  email: addressClaim,
  email_verified: z.boolean().catch(false),
  app_metadata: z
    .object({
      tenant_id: z.string().toLowerCase().catch(""),
      role: roleName.catch(""),
      roles: z.array(roleName).catch([]),
    })
    .catch({ tenant_id: "", role: "", roles: [] }),
});
type IssuerClaims = z.output<typeof issuerClaims>;

const keySets = new WeakMap<IssuerSettings, RemoteKeys>();

/** A shared secret only ever checks HS256, and published keys never do, so neither can pose as the other. */
function keysOf(ctx: Context, issuer: IssuerSettings): { key: JWTVerifyGetKey; algorithms: string[] } {
  const { secret, jwksUrl } = issuer;
  if (jwksUrl && !keySets.has(issuer)) keySets.set(issuer, createRemoteJWKSet(new URL(jwksUrl)));
  const remote = keySets.get(issuer);
  const published = remote && publishedKeys(ctx, remote, "The token issuer");
  return {
    key: (header, token) =>
      published && header.alg !== "HS256" ? published(header, token) : Buffer.from(secret ?? ""),
    algorithms: [...(secret ? ["HS256"] : []), ...(published ? ["ES256", "RS256", "EdDSA"] : [])],
  };
}

type IssuerUser = UserRights & OutsideDelegates & { readonly told: ToldAddress };

function findUser(ctx: Context, issuer: string, subject: string): Promise<IssuerUser | null> {
  return ctx.row(sql`
    select ${USER_RIGHTS}, ${outsideDelegatesColumn(ctx)}, ${TOLD_ADDRESS} as told
    from identity.external_logins join identity.users on users.id = external_logins.user_id
    where issuer = ${issuer} and subject = ${subject}`);
}

/** It writes only for a subject's first token, and for one that tells of another address. */
async function userOfToken(ctx: Context, login: ExternalLogin & ToldAddress): Promise<IssuerUser | null> {
  const known = await findUser(ctx, login.issuer, login.subject);
  if (known && !isNews(login, known.told)) return known;
  return transact(ctx, async (tx) => {
    await followAddress(tx, await userOfLogin(tx, login), login);
    return findUser(tx, login.issuer, login.subject);
  });
}

async function withClaimedRights(
  ctx: Context,
  user: UserRights,
  { tenant_id, role, roles }: IssuerClaims["app_metadata"],
): Promise<UserRights & Pick<Credential, "claimedTenantId">> {
  const names = [role, ...roles].map((name) => CONTRACT_ROLES.get(name) ?? name);
  const claimed = ROLES.find((known) => names.includes(known));
  const held = new Map(user.roles);
  const isRaised = claimed && !isAtLeast(held.get(tenant_id), claimed) && (await loadTenant(ctx, tenant_id));
  if (isRaised) held.set(tenant_id, claimed);
  return {
    ...user,
    roles: [...held],
    // The issuer vouches for the tenant that it names, so an invitation to the same one needs no answer.
    standings: Object.fromEntries(Object.entries(user.standings ?? {}).filter(([id]) => !claimed || id !== tenant_id)),
    platformAdmin: user.platformAdmin || names.includes("platform_admin"),
    claimedTenantId: isRaised ? tenant_id : undefined,
  };
}

/** A JWT of the configured issuer, in the shape that Supabase gives. */
export async function identifyIssuerToken(
  ctx: Context,
  token: string,
  issuer: IssuerSettings,
): Promise<Identity | null> {
  const { key, algorithms } = keysOf(ctx, issuer);
  const verified = await verifiedClaims(ctx, token, key, {
    issuer: issuer.issuer,
    audience: issuer.audience,
    algorithms,
  });
  const claims = issuerClaims.safeParse(verified).data;
  if (!verified || !claims) return null;
  const user = await userOfToken(ctx, {
    issuer: issuer.issuer,
    subject: claims.sub,
    email: claims.email,
    emailProved: issuer.trustEmail || claims.email_verified,
    issuedAt: verified.iat ?? null,
  });
  if (!user) return null;
  const { outsideDelegates, ...stored } = user;
  const { claimedTenantId, ...rights } = await withClaimedRights(ctx, stored, claims.app_metadata);
  await followIssuer(ctx, { ...rights, outsideDelegates }, verified.iat);
  return personalIdentity(rights, { kind: "issuer", id: user.userId, expiresAt: verified.expiresAt, claimedTenantId });
}
