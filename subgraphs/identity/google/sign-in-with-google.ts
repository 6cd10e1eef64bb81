import { createRemoteJWKSet, type JWTVerifyGetKey } from "jose";
import { z } from "zod";
import {
  type Context,
  conflict,
  Failure,
  invalidField,
  line,
  notFound,
  type Transaction,
  transact,
  unauthenticated,
  webUrl,
} from "#kernel";
import { issuerOf, publishedKeys, type RemoteKeys, verifiedClaims } from "../authentication/jwt";
import { entryLimits, type GoogleSettings, googleSettings } from "../settings";
import { sendCode, spendCode, WRONG_CODE } from "../sign-in/sign-in-codes";
import { type SignInTokens, startSignIn } from "../sign-in/sign-ins";
import { ExternalLogins } from "../users/external-login.entity";
import { addressClaim, userOfLogin } from "../users/external-logins";
import { takeAddress } from "../users/follow-address";
import { Users, type UserView } from "../users/user.entity";

const GOOGLE = "https://accounts.google.com";
/** Google spells its name both ways. */
const ISSUERS = [GOOGLE, "accounts.google.com"];

const googleClaims = z.object({
  sub: line(255),
  email: addressClaim,
  email_verified: z.union([z.boolean(), z.stringbool()]).catch(false),
  hd: line(255).nullable().catch(null),
  name: line(200).nullable().catch(null),
  picture: webUrl.nullable().catch(null),
});

type GoogleClaims = z.output<typeof googleClaims>;

const keySets = new WeakMap<GoogleSettings, RemoteKeys>();

/** The set is fetched again when a token names a key that it lacks, which is how a rotation is followed. */
function keysOf(ctx: Context): JWTVerifyGetKey {
  const google = googleSettings.of(ctx);
  const keys = keySets.get(google) ?? createRemoteJWKSet(new URL(google.jwksUrl), { cooldownDuration: 1000 });
  keySets.set(google, keys);
  return publishedKeys(ctx, keys, "Google");
}

async function verify(ctx: Context, idToken: string): Promise<GoogleClaims> {
  if (issuerOf(idToken) === null) throw invalidField("idToken", "must be a Google ID token");
  const google = googleSettings.of(ctx);
  if (google.clientIds.length === 0) throw unauthenticated("Google sign-in is not set up on this server");
  const options = { issuer: ISSUERS, audience: [...google.clientIds], algorithms: ["RS256"] };
  const claims = googleClaims.safeParse(await verifiedClaims(ctx, idToken, keysOf(ctx), options)).data;
  if (!claims) throw unauthenticated("The ID token has expired, or Google did not issue it for this app");
  return claims;
}

export interface GoogleSignIn {
  readonly tokens: SignInTokens;
  readonly user: UserView;
}

/** Google hosts Gmail and Workspace mailboxes. Any other it verified only once, and it may have changed hands since. */
function isVouchedFor({ email, email_verified, hd }: GoogleClaims): boolean {
  return email !== null && email_verified && (email.endsWith("@gmail.com") || hd !== null);
}

function proofRequired(message: string): Failure {
  return new Failure("unauthenticated", "EMAIL_PROOF_REQUIRED", message);
}

/** Null if the sign-in can go on. Without a code, one is sent only where a new Google account would join a user. */
async function proofRefusal(tx: Transaction, claims: GoogleClaims, code?: string): Promise<Failure | null> {
  const { sub, email, email_verified } = claims;
  if (email === null || isVouchedFor(claims)) return null;
  if (code !== undefined) return (await spendCode(tx, email, code)) ? null : proofRequired(WRONG_CODE);
  if (!email_verified || (await tx.findOne(ExternalLogins, { issuer: GOOGLE, subject: sub }))) return null;
  if (!(await tx.findOne(Users, { email }))) return null;
  await sendCode(tx, email);
  return proofRequired(`Google does not host ${email}; send this token again with the code that was e-mailed there`);
}

async function signIn(tx: Transaction, claims: GoogleClaims, provedByCode: boolean): Promise<GoogleSignIn> {
  const { sub, email, name, picture } = claims;
  const emailProved = provedByCode || isVouchedFor(claims);
  const user = await tx.lock(Users, await userOfLogin(tx, { issuer: GOOGLE, subject: sub, email, emailProved }));
  if (!user) throw notFound("User");
  if (email && emailProved && user.email === null && !(await takeAddress(tx, user, email)) && provedByCode)
    throw conflict("EMAIL_TAKEN", "Another user has this e-mail address; sign in as that one with a code");
  user.name ??= name;
  user.avatarUrl ??= picture;
  return { tokens: await startSignIn(tx, user.id), user: { ...user, justSignedIn: true } };
}

export async function signInWithGoogle(ctx: Context, idToken: string, code?: string): Promise<GoogleSignIn> {
  await ctx.services.limiter.consume(entryLimits.of(ctx).signIns, ctx.request.address);
  const claims = await verify(ctx, idToken);
  // A refusal is thrown after the commit, which sends the code or counts the wrong guess.
  const outcome = await transact(
    ctx,
    async (tx) => (await proofRefusal(tx, claims, code)) ?? signIn(tx, claims, code !== undefined),
  );
  if (outcome instanceof Failure) throw outcome;
  return outcome;
}
