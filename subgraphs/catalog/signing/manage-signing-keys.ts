import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  actingTenant,
  conflict,
  defineInput,
  line,
  optional,
  ownedOrNotFound,
  randomSecret,
  type Transaction,
} from "#kernel";
import { Channel } from "../bookings/booking.entity";
import { loadSigningKeysOfTenant, type SigningKey, SigningKeys } from "./signing-key.entity";

/** A request names no key, so each of the tenant's is tried. */
const MOST_KEYS = 50;

export const CreateSigningKeyInput = defineInput(
  "CreateTourSigningKeyInput",
  "A new secret for signing booking events.",
  {
    name: line(100).describe("Who it is for."),
    channel: optional(Channel.input).describe("The one channel whose events it may sign. Any, if left out."),
    secret: optional(line(200).min(16, "must be at least 16 characters")).describe(
      "A secret that the sender already has. One is generated if left out.",
    ),
  },
);
export type CreateSigningKeyInput = z.output<typeof CreateSigningKeyInput>;

export interface IssuedSigningKey {
  readonly key: SigningKey;
  readonly secret: string;
}

export async function createSigningKey(
  tx: Transaction,
  { name, channel, secret = randomSecret() }: CreateSigningKeyInput,
): Promise<IssuedSigningKey> {
  const tenantId = actingTenant(tx.actor);
  if ((await loadSigningKeysOfTenant(tx, tenantId)).length >= MOST_KEYS)
    throw conflict("TOO_MANY_SIGNING_KEYS", `A tenant has at most ${MOST_KEYS} signing keys; delete one first`);
  const key = await tx.insert(SigningKeys, {
    id: randomUUID(),
    tenantId,
    name,
    source: channel ?? null,
    sealedSecret: tx.vault.seal(secret),
    createdAt: tx.clock.now(),
  });
  return { key, secret };
}

export async function deleteSigningKey(tx: Transaction, id: string): Promise<string> {
  await tx.remove(ownedOrNotFound(tx.actor, await tx.lock(SigningKeys, id), "Signing key"));
  return id;
}
