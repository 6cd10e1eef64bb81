import { randomUUID } from "node:crypto";
import type { z } from "zod";
import type { Managed } from "#kernel";
import {
  applyChanges,
  conflict,
  defineInput,
  forbidden,
  instant,
  line,
  optional,
  randomSecret,
  type Scope,
  type Transaction,
} from "#kernel";
import { delegate, keepSecret, knownScopes, scopeList } from "../delegation/delegation";
import { findParent, includesScope } from "../delegation/lock-rights";
import { descendantsOf, lockDelegate, narrowDescendants, revoke, revokeDescendants } from "../delegation/withdraw";
import type { DelegatedRights } from "../port";
import { RoleEnum } from "../users/roles";
import { type OAuthClient, OAuthClients } from "./oauth-client.entity";

const SCOPES_MEANING = "The most that its tokens may do, out of the caller's own scopes.";

export const CreateOAuthClientInput = defineInput("CreateOAuthClientInput", "A new OAuth 2 client.", {
  name: line(100).describe("What it is for."),
  scopes: scopeList.describe(SCOPES_MEANING),
  role: optional(RoleEnum.input).describe("Its role, at most the caller's own, which is the default."),
  expiresAt: optional(instant).describe(
    "When it stops working. Never if left out, unless a token made it: then with that token.",
  ),
});
export type CreateOAuthClientInput = z.output<typeof CreateOAuthClientInput>;

export const UpdateOAuthClientInput = defineInput(
  "UpdateOAuthClientInput",
  "Changes to a client. What is left out stays.",
  {
    name: optional(line(100)).describe("What it is for."),
    scopes: optional(scopeList).describe(SCOPES_MEANING),
  },
);
export type UpdateOAuthClientInput = z.output<typeof UpdateOAuthClientInput>;

export interface IssuedOAuthClient {
  readonly client: OAuthClient;
  readonly secret: string;
}

const newSecret = (): string => `hms_ocs_${randomSecret()}`;

export async function createOAuthClient(tx: Transaction, input: CreateOAuthClientInput): Promise<IssuedOAuthClient> {
  const secret = newSecret();
  const client = await tx.insert(OAuthClients, {
    ...(await delegate(tx, { ...input, scopes: knownScopes(tx, input.scopes) })),
    ...keepSecret(secret),
    id: randomUUID(),
    name: input.name,
    revokedAt: null,
    createdAt: tx.clock.now(),
  });
  return { client, secret };
}

function lockClient(tx: Transaction, id: string): Promise<Managed<OAuthClient>> {
  return lockDelegate(tx, OAuthClients, id, "OAuth client");
}

/** Whoever changes a client's scopes or takes its secret must be able to make such a client themselves. */
async function delegateAgain(
  tx: Transaction,
  { role, expiresAt, revokedAt }: OAuthClient,
  scopes: readonly Scope[],
): Promise<DelegatedRights> {
  if (revokedAt || (expiresAt && expiresAt <= tx.clock.now()))
    throw conflict("OAUTH_CLIENT_ENDED", "This client was revoked or has expired; make a new one");
  const rights = await delegate(tx, { role, scopes, expiresAt: expiresAt ?? undefined });
  if (rights.expiresAt && !expiresAt) throw forbidden("A token cannot change a client that outlives it");
  return rights;
}

/** Whoever holds the token that made a client may hold the client's secret too. */
async function requireWithinParent(tx: Transaction, { parentId, scopes }: OAuthClient): Promise<void> {
  const parent = parentId && (await findParent(tx, parentId));
  const beyond = parent && scopes.find((scope) => !includesScope(parent.scopes, scope));
  if (beyond)
    throw forbidden(
      `The token that made this client lacks the scope ${beyond}; rotate its secret first, to become its maker`,
    );
}

export async function updateOAuthClient(
  tx: Transaction,
  id: string,
  { name, ...input }: UpdateOAuthClientInput,
): Promise<OAuthClient> {
  const scopes = input.scopes && knownScopes(tx, input.scopes);
  const client = await lockClient(tx, id);
  applyChanges(client, { name });
  if (scopes) {
    client.scopes = (await delegateAgain(tx, client, scopes)).scopes;
    await requireWithinParent(tx, client);
    await narrowDescendants(tx, client);
  }
  return client;
}

/** The caller now holds the secret, so they become its maker. What was made with the old secret ends. */
export async function rotateOAuthClientSecret(tx: Transaction, id: string): Promise<IssuedOAuthClient> {
  const client = await lockClient(tx, id);
  const rights = await delegateAgain(tx, client, client.scopes);
  // A client must not shake off its maker by becoming its own, directly or through a token that it made.
  const isOwnDoing = [client.id, ...(await descendantsOf(tx, client))].includes(rights.parentId ?? "");
  const secret = newSecret();
  applyChanges(client, { ...(isOwnDoing ? {} : rights), ...keepSecret(secret) });
  await revokeDescendants(tx, client);
  return { client, secret };
}

export async function revokeOAuthClient(tx: Transaction, id: string): Promise<OAuthClient> {
  return revoke(tx, await lockClient(tx, id));
}
