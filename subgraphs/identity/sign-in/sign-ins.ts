import { randomUUID } from "node:crypto";
import { SignJWT } from "jose";
import {
  accessWithdrawn,
  type Context,
  DAY,
  HOUR,
  later,
  randomSecret,
  refused,
  sha256,
  type Transaction,
  unauthenticated,
  unixSeconds,
} from "#kernel";
import { type SignIn, SignIns } from "./sign-in.entity";

export const OWN_ISSUER = "foyer";
export const JWT_KEY_PURPOSE = "jwt";
const ACCESS_LIFETIME = HOUR;
const SIGN_IN_LIFETIME = 30 * DAY;

export interface SignInTokens {
  readonly accessToken: string;
  readonly expiresAt: Date;
  readonly refreshToken: string;
}

async function tokensFor(ctx: Context, signIn: SignIn, refreshToken: string, lifetime: number): Promise<SignInTokens> {
  const now = ctx.clock.now();
  const expiry = Math.min(unixSeconds(later(now, lifetime)), unixSeconds(signIn.expiresAt));
  const accessToken = await new SignJWT({ sid: signIn.id })
    .setProtectedHeader({ alg: "HS256", typ: "JWT" })
    .setIssuer(OWN_ISSUER)
    .setSubject(signIn.userId)
    .setIssuedAt(now)
    .setExpirationTime(expiry)
    .sign(ctx.vault.key(JWT_KEY_PURPOSE));
  return { accessToken, expiresAt: new Date(expiry * 1000), refreshToken };
}

export async function startSignIn(
  tx: Transaction,
  userId: string,
  accessLifetime: number = ACCESS_LIFETIME,
): Promise<SignInTokens> {
  const now = tx.clock.now();
  const refreshToken = `foyer_refresh_${randomSecret()}`;
  const signIn = await tx.insert(SignIns, {
    id: randomUUID(),
    userId,
    refreshHash: sha256(refreshToken),
    expiresAt: later(now, SIGN_IN_LIFETIME),
    revokedAt: null,
    createdAt: now,
  });
  return tokensFor(tx, signIn, refreshToken, accessLifetime);
}

export async function refreshSignIn(ctx: Context, refreshToken: string): Promise<SignInTokens> {
  const signIn = await ctx.findOne(SignIns, {
    refreshHash: sha256(refreshToken),
    revokedAt: null,
    expiresAt: { $gt: ctx.clock.now() },
  });
  if (!signIn) throw unauthenticated("The refresh token is unknown, expired or revoked");
  return tokensFor(ctx, signIn, refreshToken, ACCESS_LIFETIME);
}

export async function signOut(tx: Transaction): Promise<boolean> {
  const { credential } = tx.actor;
  if (credential?.kind !== "session") {
    throw refused("NOT_A_SIGN_IN", "This token did not come from signing in here; revoke it where it was issued");
  }
  const signIn = await tx.lock(SignIns, credential.id);
  if (signIn) signIn.revokedAt = tx.clock.now();
  tx.publish(accessWithdrawn, null, { credentialId: credential.id });
  return true;
}
