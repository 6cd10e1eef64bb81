import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  accessWithdrawn,
  applyChanges,
  conflict,
  defineInput,
  forbidden,
  instant,
  line,
  optional,
  ownedOrNotFound,
  randomSecret,
  type Scope,
  sql,
  type Transaction,
} from "#kernel";
import {
  type DelegatedRights,
  delegate,
  type KeptSecret,
  keepSecret,
  revoke,
  scopeList,
} from "../access-tokens/delegation";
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

type Ownership = DelegatedRights & KeptSecret;

async function newSecret(tx: Transaction, rights: DelegatedRights): Promise<{ secret: string; ownership: Ownership }> {
  const secret = `hms_ocs_${randomSecret()}`;
  return { secret, ownership: { ...rights, ...(await keepSecret(tx, secret, rights)) } };
}

export async function createOAuthClient(tx: Transaction, input: CreateOAuthClientInput): Promise<IssuedOAuthClient> {
  const { secret, ownership } = await newSecret(tx, delegate(tx, input));
  const client = await tx.insert(OAuthClients, {
    ...ownership,
    id: randomUUID(),
    name: input.name,
    revokedAt: null,
    createdAt: tx.clock.now(),
  });
  return { client, secret };
}

async function lockClient(tx: Transaction, id: string): Promise<OAuthClient> {
  return ownedOrNotFound(tx.actor, await tx.lock(OAuthClients, id), "OAuth client");
}

/** Whoever changes a client's scopes or takes its secret must be able to make such a client themselves. */
function delegateAgain(
  tx: Transaction,
  { role, expiresAt, revokedAt }: OAuthClient,
  scopes: readonly Scope[],
): DelegatedRights {
  if (revokedAt || (expiresAt && expiresAt <= tx.clock.now()))
    throw conflict("OAUTH_CLIENT_ENDED", "This client was revoked or has expired; make a new one");
  const rights = delegate(tx, { role, scopes, expiresAt: expiresAt ?? undefined });
  if (rights.expiresAt && !expiresAt) throw forbidden("A token cannot change a client that outlives it");
  return rights;
}

export async function updateOAuthClient(
  tx: Transaction,
  id: string,
  { name, scopes }: UpdateOAuthClientInput,
): Promise<OAuthClient> {
  const client = await lockClient(tx, id);
  applyChanges(client, { name, scopes: scopes && delegateAgain(tx, client, scopes).scopes });
  if (scopes) tx.publish(accessWithdrawn, client.tenantId, { credentialId: client.id });
  return client;
}

/** The caller now holds the secret, so from here on the client follows their role. */
export async function rotateOAuthClientSecret(tx: Transaction, id: string): Promise<IssuedOAuthClient> {
  const client = await lockClient(tx, id);
  const { secret, ownership } = await newSecret(tx, delegateAgain(tx, client, client.scopes));
  applyChanges(client, ownership);
  tx.publish(accessWithdrawn, client.tenantId, { credentialId: client.id });
  return { client, secret };
}

export async function revokeOAuthClient(tx: Transaction, id: string): Promise<OAuthClient> {
  return revoke(tx, await lockClient(tx, id));
}

/** For a member who is removed. */
export async function revokeOAuthClientsOf(
  tx: Transaction,
  { tenantId, userId }: Pick<OAuthClient, "tenantId" | "userId">,
): Promise<void> {
  await tx.rows(sql`
    update identity.oauth_clients set revoked_at = ${tx.clock.now()}
    where tenant_id = ${tenantId} and user_id = ${userId} and revoked_at is null`);
}
