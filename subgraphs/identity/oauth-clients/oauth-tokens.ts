import { SignJWT } from "jose";
import { z } from "zod";
import {
  type Context,
  defineInput,
  Failure,
  HOUR,
  isSameSecret,
  isUuid,
  later,
  optional,
  type Scope,
  sha256,
  sql,
  unauthenticated,
  unixSeconds,
} from "#kernel";
import { type Delegate, delegatedIdentity } from "../authentication/delegated-identity";
import type { Identity } from "../authentication/identity";
import { ownClaims } from "../authentication/jwt";
import { type OAuthClient, OAuthClients } from "./oauth-client.entity";

export const OAUTH_TOKEN_PREFIX = "hms_oat_";
const KEY_PURPOSE = "oauth-token";
const LIFETIME = HOUR;

export const IssueOAuthTokenInput = defineInput("IssueOAuthTokenInput", "An OAuth 2 client's credentials.", {
  clientId: z.string().trim().describe("The client's id."),
  clientSecret: z.string().trim().describe("The client's secret."),
  scopes: optional(z.array(z.string().trim().toLowerCase()).max(100)).describe(
    "Some of the client's scopes; all of them if left out.",
  ),
});
export type IssueOAuthTokenInput = z.output<typeof IssueOAuthTokenInput>;

export interface OAuthToken {
  readonly accessToken: string;
  readonly expiresIn: number;
  readonly scopes: readonly Scope[];
}

async function liveClient(ctx: Context, id: string): Promise<(OAuthClient & Delegate) | null> {
  if (!isUuid(id)) return null;
  return ctx.row(sql`
    select ${OAuthClients.columns}, memberships.role as "makerRole"
    from identity.oauth_clients left join identity.memberships using (user_id, tenant_id)
    where oauth_clients.id = ${id} and revoked_at is null and (expires_at is null or expires_at > ${ctx.clock.now()})`);
}

function mayHave({ services }: Context, { scopes }: OAuthClient, scope: string): scope is Scope {
  return scopes.includes("*") ? services.modules.scopes.has(scope as Scope) : scopes.includes(scope as Scope);
}

/** Ties a token to the secret that bought it, so that a new secret ends the old one's tokens. */
function secretMark(ctx: Context, { secretHash }: OAuthClient): string {
  return ctx.vault.hash("oauth-secret", secretHash).slice(0, 16);
}

/** A token is signed, not stored, so issuing one writes nothing. */
export async function issueOAuthToken(ctx: Context, input: IssueOAuthTokenInput): Promise<OAuthToken> {
  const client = await liveClient(ctx, input.clientId);
  if (!client || !isSameSecret(sha256(input.clientSecret), client.secretHash))
    throw unauthenticated("The client is unknown, expired or revoked, or its secret is wrong");
  const wanted = input.scopes?.length ? [...new Set(input.scopes)] : client.scopes;
  const scopes = wanted.filter((scope) => mayHave(ctx, client, scope));
  if (scopes.length < wanted.length)
    throw new Failure("invalid", "INVALID_SCOPE", `This client's scopes are: ${client.scopes.join(" ")}`);

  const now = ctx.clock.now();
  const usual = later(now, LIFETIME);
  const expiry = unixSeconds(client.expiresAt && client.expiresAt < usual ? client.expiresAt : usual);
  const jwt = await new SignJWT({ scope: scopes.join(" "), mark: secretMark(ctx, client) })
    .setProtectedHeader({ alg: "HS256" })
    .setSubject(client.id)
    .setExpirationTime(expiry)
    .sign(ctx.vault.key(KEY_PURPOSE));
  return { accessToken: OAUTH_TOKEN_PREFIX + jwt, expiresIn: expiry - unixSeconds(now), scopes };
}

/** The client is read on every request, so revoking or narrowing it counts at once. */
export async function identifyOAuthToken(ctx: Context, token: string): Promise<Identity | null> {
  const claims = await ownClaims(ctx, token.slice(OAUTH_TOKEN_PREFIX.length), KEY_PURPOSE);
  const client = claims && (await liveClient(ctx, claims.sub));
  if (!client || claims.mark !== secretMark(ctx, client)) return null;
  const granted = String(claims.scope).split(" ");
  const scopes = granted.includes("*") ? client.scopes : granted.filter((scope) => mayHave(ctx, client, scope));
  return delegatedIdentity(client, scopes, claims.expiresAt);
}
