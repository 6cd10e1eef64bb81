// An outside subgraph learns who is calling from a token that it can check and cannot make. The keys are derived from
// the installation's secret, so every gateway has the same ones, and they follow a rotation with nothing stored.
import { createECDH, createPrivateKey, type KeyObject } from "node:crypto";
import type { FastifyInstance } from "fastify";
import { type JWK, type JWTPayload, SignJWT } from "jose";
import { type Context, type Services, sha256 } from "#kernel";

const PURPOSE = "outside-subgraphs";
const ALGORITHM = "ES256";
/** Foyer checks a token of this issuer only against its own HMAC keys, so it can never take one of these as a credential. */
const ISSUER = "foyer";
const LIFETIME = "60s";

interface KeyPair {
  readonly privateKey: KeyObject;
  readonly published: JWK;
}

const pairs = new WeakMap<Buffer, KeyPair>();

function keyPairOf(seed: Buffer): KeyPair {
  const known = pairs.get(seed);
  if (known) return known;
  // With its top bit clear, the number is sure to be below the curve's order.
  const scalar = Buffer.from(seed.map((byte, place) => (place === 0 ? byte & 0x7f : byte)));
  const curve = createECDH("prime256v1");
  curve.setPrivateKey(scalar);
  const point = curve.getPublicKey();
  const [x, y] = [point.toString("base64url", 1, 33), point.toString("base64url", 33)];
  const publicKey = { kty: "EC", crv: "P-256", x, y };
  const pair = {
    privateKey: createPrivateKey({ format: "jwk", key: { ...publicKey, d: scalar.toString("base64url") } }),
    published: { ...publicKey, kid: sha256(x + y).slice(0, 16), alg: ALGORITHM, use: "sig" },
  };
  pairs.set(seed, pair);
  return pair;
}

/** A claim that does not apply is left out. docs/subgraphs.md describes each. */
async function claimsOf(ctx: Context): Promise<JWTPayload> {
  const { userId, email, orderId, tenantId, role, scopes, platformAdmin } = ctx.actor;
  return {
    sub: userId ?? undefined,
    email: email ?? undefined,
    order_id: orderId ?? undefined,
    // A platform admin can name a tenant that does not exist, which leaves them no role.
    tenant_id: (role && tenantId) ?? undefined,
    role: role ?? undefined,
    scope: scopes.join(" ") || undefined,
    platform_admin: platformAdmin || undefined,
    addressed_tenant_id: (await ctx.ports.tenants.addressed(ctx))?.id,
  };
}

/** Its times are by the machine's clock, as another machine's will judge them. */
export async function callerToken(ctx: Context, subgraph: string): Promise<string> {
  const claims = await ctx.memo(claimsOf, claimsOf);
  const { privateKey, published } = keyPairOf(ctx.vault.key(PURPOSE));
  return new SignJWT(claims)
    .setProtectedHeader({ alg: ALGORITHM, kid: published.kid, typ: "JWT" })
    .setIssuer(ISSUER)
    .setAudience(subgraph)
    .setIssuedAt()
    .setExpirationTime(LIFETIME)
    .sign(privateKey);
}

/** The key of a proposed secret is listed before it signs, and that of a revoked one is dropped. */
export function servePublicKeys(server: FastifyInstance, { vault }: Services): void {
  server.get("/.well-known/jwks.json", (_request, reply) =>
    reply
      .header("cache-control", "no-cache")
      .send({ keys: vault.acceptedKeys(PURPOSE).map((seed) => keyPairOf(seed).published) }),
  );
}
