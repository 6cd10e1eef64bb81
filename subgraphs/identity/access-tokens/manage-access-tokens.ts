import { randomUUID } from "node:crypto";
import { z } from "zod";
import {
  accessWithdrawn,
  actingTenant,
  DAY,
  defineInput,
  forbidden,
  hasScope,
  instant,
  invalidField,
  isAtLeast,
  later,
  line,
  listOf,
  optional,
  ownedOrNotFound,
  type Role,
  randomSecret,
  SCOPES,
  sha256,
  sql,
  type Transaction,
} from "#kernel";
import { loadTenant } from "../tenants/find-tenants";
import { RoleEnum } from "../users/roles";
import { ACCESS_TOKEN_PREFIX, type AccessToken, AccessTokens } from "./access-token.entity";

const DEFAULT_LIFETIME = 365 * DAY;

const scope = z
  .string()
  .trim()
  .toLowerCase()
  .pipe(z.enum(SCOPES, `must be one of ${SCOPES.join(", ")}`));

export const CreateAccessTokenInput = defineInput("CreateAccessTokenInput", "A new personal access token.", {
  name: line(100).describe("What it is for."),
  scopes: listOf(scope, 100).describe(`What it may do, out of the caller's own scopes: ${SCOPES.join(", ")}.`),
  role: optional(RoleEnum.input).describe("Its role, at most the caller's own, which is the default."),
  expiresAt: optional(instant).describe(
    "When it stops working. In 365 days if left out, and never after a token that made it.",
  ),
});
export type CreateAccessTokenInput = z.output<typeof CreateAccessTokenInput>;

export interface IssuedAccessToken {
  readonly token: AccessToken;
  readonly secret: string;
}

type Grant = Pick<AccessToken, "tenantId" | "userId" | "name" | "role" | "scopes"> & { readonly expiresAt?: Date };

/** Makes a token with no questions asked. Callers check the rights. */
export async function issueAccessToken(tx: Transaction, grant: Grant): Promise<IssuedAccessToken> {
  const now = tx.clock.now();
  const tenant = await loadTenant(tx, grant.tenantId);
  const membership = await tx.row<{ role: Role }>(sql`
    select role from identity.memberships where tenant_id = ${grant.tenantId} and user_id = ${grant.userId}`);
  const secret = `${ACCESS_TOKEN_PREFIX}${tenant?.sandbox ? "test" : "live"}_${randomSecret()}`;
  const token = await tx.insert(AccessTokens, {
    ...grant,
    id: randomUUID(),
    secretHash: sha256(secret),
    lastCharacters: secret.slice(-4),
    followsMembership: isAtLeast(membership?.role, grant.role),
    expiresAt: grant.expiresAt ?? later(now, DEFAULT_LIFETIME),
    revokedAt: null,
    createdAt: now,
  });
  return { token, secret };
}

function expiryFor(tx: Transaction, wanted: Date | undefined): Date {
  const now = tx.clock.now();
  const { credential } = tx.actor;
  const latest = credential?.kind === "access_token" ? credential.expiresAt : null;
  if (wanted && wanted <= now) throw invalidField("input.expiresAt", "must be in the future");
  if (wanted && latest && wanted > latest) throw forbidden("A token cannot make one that outlives it");
  const usual = later(now, DEFAULT_LIFETIME);
  return wanted ?? (latest && latest < usual ? latest : usual);
}

export function createAccessToken(tx: Transaction, input: CreateAccessTokenInput): Promise<IssuedAccessToken> {
  const { actor } = tx;
  const role = input.role ?? actor.role;
  if (!role || !actor.userId || !isAtLeast(actor.role, role))
    throw forbidden("A token cannot have a higher role than its maker");
  const beyond = input.scopes.find((wanted) => !hasScope(actor, wanted));
  if (beyond) throw forbidden(`This token cannot give the scope ${beyond}, which it does not have`);
  if (input.scopes.includes("*") && !isAtLeast(role, "admin"))
    throw invalidField("input.scopes", "* is for admin and owner tokens only");
  return issueAccessToken(tx, {
    tenantId: actingTenant(actor),
    userId: actor.userId,
    name: input.name,
    role,
    scopes: [...new Set(input.scopes)],
    expiresAt: expiryFor(tx, input.expiresAt),
  });
}

export async function revokeAccessToken(tx: Transaction, id: string): Promise<AccessToken> {
  const token = ownedOrNotFound(tx.actor, await tx.lock(AccessTokens, id), "Access token");
  token.revokedAt ??= tx.clock.now();
  tx.publish(accessWithdrawn, token.tenantId, { credentialId: token.id });
  return token;
}
