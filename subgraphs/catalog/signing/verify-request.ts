import { createHash, createHmac } from "node:crypto";
import { type Context, Failure, isSameSecret, later, MINUTE, sha256, sql } from "#kernel";
import { DateTimeScalar, type SignedRequest } from "#kernel/graphql";
import { loadSigningKeysOfTenant, type SigningKey } from "./signing-key.entity";

const MOST_DRIFT = 5 * MINUTE;
const NONCE_LIFETIME = 10 * MINUTE;

export function notAuthentic(code: string, message: string): Failure {
  return new Failure("unauthenticated", code, message);
}

function header({ headers }: SignedRequest, name: string): string {
  const value = headers.get(name)?.trim();
  if (!value) throw notAuthentic("SIGNING_HEADER_MISSING", `The header ${name} is required`);
  return value;
}

function requireFresh(timestamp: string, now: Date): void {
  let sentAt: Date;
  try {
    sentAt = DateTimeScalar.parseValue(timestamp) as Date;
  } catch {
    throw notAuthentic("TIMESTAMP_INVALID", "x-timestamp must be an ISO 8601 instant, such as 2030-05-01T10:00:00Z");
  }
  if (Math.abs(now.getTime() - sentAt.getTime()) > MOST_DRIFT) {
    throw notAuthentic(
      "TIMESTAMP_DRIFT",
      `x-timestamp is more than 5 minutes from the server's time, ${now.toISOString()}`,
    );
  }
}

/** Commits by itself, so the nonce is spent even if the body is then refused. */
async function spendNonce(ctx: Context, tenantId: string, nonce: string): Promise<void> {
  const now = ctx.clock.now();
  // As SQL, because only one statement can tell which of two requests with one nonce came first.
  const spent = await ctx.row(sql`
    insert into catalog.ingest_nonces (tenant_id, digest, expires_at)
    values (${tenantId}, ${sha256(nonce)}, ${later(now, NONCE_LIFETIME)})
    on conflict (tenant_id, digest) do update set expires_at = excluded.expires_at where ingest_nonces.expires_at < ${now}
    returning 1`);
  if (!spent)
    throw notAuthentic("NONCE_REUSED", "This x-nonce was used in the last 10 minutes; sign each try with a new one");
}

interface VerifiedRequest {
  readonly idempotencyKey: string;
  /** More than one if the same secret is registered for several channels. */
  readonly keys: readonly SigningKey[];
}

export async function verifyRequest(
  ctx: Context,
  tenantId: string,
  request: SignedRequest,
  path: string,
): Promise<VerifiedRequest> {
  const signature = header(request, "x-signature").toLowerCase();
  if (header(request, "x-signature-algorithm").toUpperCase() !== "HMAC-SHA256") {
    throw notAuthentic("ALGORITHM_UNSUPPORTED", "x-signature-algorithm must be HMAC-SHA256");
  }
  const timestamp = header(request, "x-timestamp");
  const nonce = header(request, "x-nonce");
  const idempotencyKey = header(request, "x-idempotency-key");
  requireFresh(timestamp, ctx.clock.now());

  const bodyDigest = createHash("sha256").update(request.body).digest("hex");
  const canonical = ["POST", path, timestamp, nonce, idempotencyKey, bodyDigest].join("\n");
  const keys = (await loadSigningKeysOfTenant(ctx, tenantId)).filter(({ sealedSecret }) =>
    isSameSecret(signature, createHmac("sha256", ctx.vault.open(sealedSecret)).update(canonical).digest("hex")),
  );
  if (keys.length === 0)
    throw notAuthentic("SIGNATURE_MISMATCH", "x-signature matches none of the tenant's signing keys");
  await spendNonce(ctx, tenantId, nonce);
  return { idempotencyKey, keys };
}
