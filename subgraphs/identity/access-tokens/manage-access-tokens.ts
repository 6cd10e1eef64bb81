import { randomUUID } from "node:crypto";
import type { z } from "zod";
import { DAY, defineInput, instant, later, line, optional, randomSecret, type Transaction } from "#kernel";
import { delegate, keepSecret, knownScopes, scopeList } from "../delegation/delegation";
import { lockDelegate, revoke } from "../delegation/withdraw";
import { loadTenant } from "../tenants/find-tenants";
import { RoleEnum } from "../users/roles";
import { ACCESS_TOKEN_PREFIX, type AccessToken, AccessTokens } from "./access-token.entity";

const DEFAULT_LIFETIME = 365 * DAY;

export const CreateAccessTokenInput = defineInput("CreateAccessTokenInput", "A new personal access token.", {
  name: line(100).describe("What it is for."),
  scopes: scopeList.describe("What it may do, out of the caller's own scopes. `accessScopes` lists them."),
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

type Grant = Pick<AccessToken, "tenantId" | "userId" | "name" | "role" | "scopes"> &
  Partial<Pick<AccessToken, "expiresAt" | "parentId" | "followsMembership">>;

/** Makes a token with no questions asked. Callers check the rights. */
export async function issueAccessToken(tx: Transaction, grant: Grant): Promise<IssuedAccessToken> {
  const now = tx.clock.now();
  const tenant = await loadTenant(tx, grant.tenantId);
  const secret = `${ACCESS_TOKEN_PREFIX}${tenant?.sandbox ? "test" : "live"}_${randomSecret()}`;
  const token = await tx.insert(AccessTokens, {
    parentId: null,
    followsMembership: true,
    ...grant,
    id: randomUUID(),
    ...keepSecret(secret),
    expiresAt: grant.expiresAt ?? later(now, DEFAULT_LIFETIME),
    revokedAt: null,
    createdAt: now,
  });
  return { token, secret };
}

export async function createAccessToken(tx: Transaction, input: CreateAccessTokenInput): Promise<IssuedAccessToken> {
  const rights = await delegate(tx, { ...input, scopes: knownScopes(tx, input.scopes) });
  const usual = later(tx.clock.now(), DEFAULT_LIFETIME);
  const expiresAt = input.expiresAt ?? (rights.expiresAt && rights.expiresAt < usual ? rights.expiresAt : usual);
  return issueAccessToken(tx, { ...rights, name: input.name, expiresAt });
}

export async function revokeAccessToken(tx: Transaction, id: string): Promise<AccessToken> {
  return revoke(tx, await lockDelegate(tx, AccessTokens, id, "Access token"));
}
