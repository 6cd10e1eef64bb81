import {
  type createRemoteJWKSet,
  decodeJwt,
  errors,
  type JWTPayload,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
  jwtVerify,
} from "jose";
import { behindBulkhead, type Context, unavailable } from "#kernel";

/** Unverified: it only chooses which keys to verify with. */
export function issuerOf(token: string): string | null {
  try {
    return decodeJwt(token).iss ?? null;
  } catch {
    return null;
  }
}

export type RemoteKeys = ReturnType<typeof createRemoteJWKSet>;

/** Published keys are fetched when the copy is old, or lacks a token's key. That wait goes behind a bulkhead. */
export function publishedKeys(ctx: Context, keys: RemoteKeys, publisher: string): JWTVerifyGetKey {
  return (header, token) => {
    const isAtHand = keys.fresh && keys.jwks()?.keys.some(({ kid }) => kid === header.kid);
    return isAtHand ? keys(header, token) : behindBulkhead(ctx, publisher, () => keys(header, token));
  };
}

const KEYS_UNREACHABLE = ["ERR_JOSE_GENERIC", "ERR_JWKS_TIMEOUT", "ERR_JWKS_INVALID"];

export type Claims = JWTPayload & { readonly sub: string; readonly expiresAt: Date };

/** The claims of a good token, or null. If the issuer's keys cannot be fetched, that is not the caller's fault. */
export async function verifiedClaims(
  ctx: Context,
  token: string,
  key: JWTVerifyGetKey,
  options: JWTVerifyOptions,
): Promise<Claims | null> {
  try {
    const { payload } = await jwtVerify(token, key, {
      ...options,
      currentDate: ctx.clock.now(),
      requiredClaims: ["sub", "exp"],
    });
    return { ...payload, sub: String(payload.sub), expiresAt: new Date(Number(payload.exp) * 1000) };
  } catch (err) {
    if (err instanceof errors.JOSEError && !KEYS_UNREACHABLE.includes(err.code)) return null;
    ctx.services.log.error({ err, requestId: ctx.request.id }, "the token issuer's keys could not be fetched");
    throw unavailable("ISSUER_UNAVAILABLE", "The token's issuer is not answering; try again shortly");
  }
}

/** The claims of a good token that Foyer signed itself, with its secret or an earlier one that is not revoked. */
export async function ownClaims(
  ctx: Context,
  token: string,
  keyPurpose: string,
  options: JWTVerifyOptions = {},
): Promise<Claims | null> {
  for (const key of ctx.vault.acceptedKeys(keyPurpose)) {
    const claims = await verifiedClaims(ctx, token, () => key, { ...options, algorithms: ["HS256"] });
    if (claims) return claims;
  }
  return null;
}
