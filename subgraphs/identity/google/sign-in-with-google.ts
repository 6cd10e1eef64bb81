import { createRemoteJWKSet, type JWTVerifyGetKey } from "jose";
import { z } from "zod";
import {
  type Context,
  emailAddress,
  invalidField,
  line,
  notFound,
  type Settings,
  transact,
  unauthenticated,
  webUrl,
} from "#kernel";
import { issuerOf, publishedKeys, type RemoteKeys, verifiedClaims } from "../authentication/jwt";
import { type SignInTokens, startSignIn } from "../sign-in/sign-ins";
import { userOfLogin } from "../users/external-logins";
import { Users, type UserView } from "../users/user.entity";

const GOOGLE = "https://accounts.google.com";
/** Google spells its name both ways. */
const ISSUERS = [GOOGLE, "accounts.google.com"];

const googleClaims = z.object({
  sub: line(255),
  email: emailAddress.nullable().catch(null),
  email_verified: z.union([z.boolean(), z.stringbool()]).catch(false),
  name: line(200).nullable().catch(null),
  picture: webUrl.nullable().catch(null),
});

const keySets = new WeakMap<Settings["google"], RemoteKeys>();

/** The set is fetched again when a token names a key that it lacks, which is how a rotation is followed. */
function keysOf(ctx: Context): JWTVerifyGetKey {
  const { google } = ctx.settings;
  const keys = keySets.get(google) ?? createRemoteJWKSet(new URL(google.jwksUrl), { cooldownDuration: 1000 });
  keySets.set(google, keys);
  return publishedKeys(ctx, keys, "Google");
}

async function verify(ctx: Context, idToken: string): Promise<z.output<typeof googleClaims>> {
  if (issuerOf(idToken) === null) throw invalidField("idToken", "must be a Google ID token");
  const { google } = ctx.settings;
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

export async function signInWithGoogle(ctx: Context, idToken: string): Promise<GoogleSignIn> {
  await ctx.services.limiter.consume("signInsPerMinute", ctx.request.address);
  const { sub, email, email_verified, name, picture } = await verify(ctx, idToken);
  return transact(ctx, async (tx) => {
    const user = await tx.lock(
      Users,
      await userOfLogin(tx, { issuer: GOOGLE, subject: sub, email, emailProved: email_verified }),
    );
    if (!user) throw notFound("User");
    user.name ??= name;
    user.avatarUrl ??= picture;
    return { tokens: await startSignIn(tx, user.id), user: { ...user, justSignedIn: true } };
  });
}
