import { randomBytes, randomUUID } from "node:crypto";
import type { z } from "zod";
import type { Managed } from "#kernel";
import {
  actingTenant,
  applyChanges,
  clearable,
  defineInput,
  flag,
  invalidField,
  line,
  listOf,
  OutboxEvents,
  optional,
  ownedOrNotFound,
  parseInput,
  prose,
  refused,
  sql,
  type Transaction,
  webUrl,
} from "#kernel";
import { integratorSettings } from "../settings";
import { eventName, knownEventName, requireAudience } from "./event-types";
import { isPlainlyRefused } from "./private-addresses";
import { findWebhook, type Webhook, Webhooks } from "./webhook.entity";

const MOST_WEBHOOKS = 50;

const url = webUrl.describe("Where to POST the events.");
const events = listOf(eventName, 100);
const EVENTS_MEANING = "The types to send, from `webhookEventTypes`. The caller needs the role and scope of each.";

export const CreateWebhookInput = defineInput("CreateWebhookInput", "A new webhook.", {
  url,
  events: events.describe(EVENTS_MEANING),
  secret: optional(line(500)).describe("Signs the deliveries. A random one is made if left out."),
  description: optional(prose(500)).describe("What it is for."),
  active: optional(flag).describe("Whether it starts at once, which is the default."),
});
export type CreateWebhookInput = z.output<typeof CreateWebhookInput>;

export const UpdateWebhookInput = defineInput("UpdateWebhookInput", "Changes to a webhook. What is left out stays.", {
  url: optional(webUrl).describe("Where to POST the events, those that are waiting included."),
  events: optional(events).describe(EVENTS_MEANING),
  secret: optional(line(500)).describe("Signs every try from now on."),
  description: clearable(prose(500)).describe("What it is for."),
  active: optional(flag).describe("False pauses it: waiting deliveries are kept, and new events pass it by."),
});
export type UpdateWebhookInput = z.output<typeof UpdateWebhookInput>;

export interface CreatedWebhook {
  readonly webhook: Webhook;
  readonly secret: string;
}

function requireKnownEvents(tx: Transaction, names: readonly string[] = []): void {
  parseInput(knownEventName(tx).array(), names, "input", "events");
}

function requireReachable(tx: Transaction, text: string): void {
  const target = new URL(text);
  if (target.username || target.password)
    throw invalidField("input.url", "must not hold a user or password; check the signature instead");
  if (isPlainlyRefused(integratorSettings.of(tx).webhookAllow, target))
    throw invalidField("input.url", "must not be a private or loopback address, unless FOYER_WEBHOOK_ALLOW lists it");
}

async function outboxEnd(tx: Transaction): Promise<number> {
  // Gives what has already committed its position, so that none of it counts as later.
  await tx.services.feed.wake();
  const last = await tx.row<{ position: number | null }>(
    sql`select max(position) as position from ${OutboxEvents.from}`,
  );
  return last?.position ?? 0;
}

export async function createWebhook(tx: Transaction, input: CreateWebhookInput): Promise<CreatedWebhook> {
  requireKnownEvents(tx, input.events);
  const tenantId = actingTenant(tx.actor);
  requireAudience(tx, input.events);
  requireReachable(tx, input.url);
  await tx.lockName(`integrations.webhooks:${tenantId}`);
  if ((await tx.find(Webhooks, { tenantId })).length >= MOST_WEBHOOKS)
    throw refused("TOO_MANY_WEBHOOKS", `A tenant can have at most ${MOST_WEBHOOKS} webhooks`);

  const secret = input.secret ?? `whsec_${randomBytes(32).toString("base64")}`;
  const now = tx.clock.now();
  const webhook = await tx.insert(Webhooks, {
    id: randomUUID(),
    tenantId,
    url: input.url,
    description: input.description ?? null,
    events: [...new Set(input.events)],
    sealedSecret: tx.vault.seal(secret),
    active: input.active ?? true,
    afterPosition: await outboxEnd(tx),
    turnId: null,
    turnEndsAt: null,
    createdAt: now,
    updatedAt: now,
  });
  return { webhook, secret };
}

export async function lockWebhook(tx: Transaction, key: string): Promise<Managed<Webhook>> {
  const { id } = ownedOrNotFound(tx.actor, await findWebhook(tx, key), "Webhook");
  return ownedOrNotFound(tx.actor, await tx.lock(Webhooks, id), "Webhook");
}

/** Deliveries that are waiting go to the new URL too, so their types count even if the webhook has dropped them. */
async function waitingTypes(tx: Transaction, { id }: Webhook): Promise<string[]> {
  const rows = await tx.rows<{ type: string }>(sql`
    select distinct event_type as type from integrations.webhook_deliveries where webhook_id = ${id} and next_attempt_at is not null`);
  return rows.map(({ type }) => type);
}

export async function updateWebhook(
  tx: Transaction,
  key: string,
  { secret, events, ...changes }: UpdateWebhookInput,
): Promise<Webhook> {
  requireKnownEvents(tx, events);
  const webhook = await lockWebhook(tx, key);
  // Whoever steers a webhook can read what it carries. Pausing or describing it shows nothing.
  if (changes.url || changes.active || secret || events)
    requireAudience(tx, [...(events ?? webhook.events), ...(await waitingTypes(tx, webhook))]);
  if (changes.url) requireReachable(tx, changes.url);
  applyChanges(webhook, {
    ...changes,
    events: events && [...new Set(events)],
    sealedSecret: secret && tx.vault.seal(secret),
    afterPosition: changes.active && !webhook.active ? await outboxEnd(tx) : undefined,
    updatedAt: tx.clock.now(),
  });
  return webhook;
}

export async function deleteWebhook(tx: Transaction, key: string): Promise<string> {
  const webhook = await lockWebhook(tx, key);
  await tx.remove(webhook);
  return webhook.id;
}
