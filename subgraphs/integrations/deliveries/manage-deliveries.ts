import { randomUUID } from "node:crypto";
import { z } from "zod";
import {
  conflict,
  DAY,
  defineInput,
  deleteInBatches,
  HOUR,
  invalidField,
  type Loader,
  later,
  loaderById,
  OutboxEvents,
  optional,
  ownedOrNotFound,
  parseInput,
  type Schedule,
  sql,
  type Transaction,
} from "#kernel";
import { nestsDeeperThan } from "#kernel/http";
import { eventName, knownEventName, requireAudience, TEST_EVENT } from "../webhooks/event-types";
import { lockWebhook } from "../webhooks/manage-webhooks";
import type { Webhook } from "../webhooks/webhook.entity";
import { addDeliveries, Deliveries, type Delivery, deliveryStates } from "./delivery.entity";
import { eventIdOf } from "./dispatch-webhooks";
import { startTurns } from "./send-deliveries";

const KEPT = 30 * DAY;
/** The outbox has no index by topic, so a sample is sought only among this many of its latest events. */
const SAMPLE_REACH = 10_000;

export const loadDelivery: Loader<Delivery | null> = loaderById(Deliveries);

export const SimulateWebhookEventInput = defineInput("SimulateWebhookEventInput", "The event to simulate.", {
  eventType: optional(eventName).describe("Any type that the caller may subscribe to; `webhook.test` if left out."),
  dataJson: optional(z.string().max(100_000, "must be at most 100000 characters")).describe(
    "The event's `data`, as the text of a JSON object. If left out, that of a recent real event of the type, or else `{}`.",
  ),
});
export type SimulateWebhookEventInput = z.output<typeof SimulateWebhookEventInput>;

function parseData(tx: Transaction, json: string): object {
  try {
    if (json.trimStart().startsWith("{") && !nestsDeeperThan(json, tx.settings.bodyDepth)) return JSON.parse(json);
  } catch {
    // Reported below, as any other text that is no object.
  }
  throw invalidField("input.dataJson", `must be a JSON object of at most ${tx.settings.bodyDepth} levels`);
}

async function samplePayload(tx: Transaction, { tenantId, number }: Webhook, topic: string): Promise<object> {
  if (topic === TEST_EVENT) return { webhook_id: number };
  const recent = await tx.row<{ payload: object }>(sql`
    select payload from ${OutboxEvents.from}
    where position > (select max(position) from ${OutboxEvents.from}) - ${SAMPLE_REACH} and tenant_id = ${tenantId} and topic = ${topic}
    order by position desc limit 1`);
  return recent?.payload ?? {};
}

function requireActive({ active }: Webhook): void {
  if (!active) throw conflict("WEBHOOK_PAUSED", "This webhook is paused; make it active first");
}

export async function simulateEvent(
  tx: Transaction,
  webhookKey: string,
  { eventType = TEST_EVENT, dataJson }: SimulateWebhookEventInput,
): Promise<Delivery | null> {
  parseInput(knownEventName(tx, TEST_EVENT), eventType, "input", "eventType");
  const webhook = await lockWebhook(tx, webhookKey);
  requireAudience(tx, [eventType]);
  requireActive(webhook);
  const payload = dataJson === undefined ? await samplePayload(tx, webhook, eventType) : parseData(tx, dataJson);
  const [id = ""] = await addDeliveries(tx, [
    {
      webhookIds: [webhook.id],
      tenantId: webhook.tenantId,
      eventId: eventIdOf(tx, randomUUID()),
      topic: eventType,
      payload,
      createdAt: tx.clock.now(),
      simulated: true,
    },
  ]);
  await startTurns(tx, webhook.tenantId);
  return loadDelivery(tx, id);
}

/** A finished delivery starts the whole schedule again. One that is waiting for a retry has it now. */
export async function replayDelivery(tx: Transaction, id: string): Promise<Delivery> {
  const { webhookId, eventType } = ownedOrNotFound(tx.actor, await loadDelivery(tx, id), "Delivery");
  requireAudience(tx, [eventType]);
  requireActive(await lockWebhook(tx, webhookId));
  const delivery = ownedOrNotFound(tx.actor, await tx.lock(Deliveries, id), "Delivery");
  if (delivery.status !== "pending") {
    deliveryStates.move(delivery, "pending");
    delivery.failures = 0;
  }
  delivery.nextAttemptAt = tx.clock.now();
  await startTurns(tx, delivery.tenantId);
  return delivery;
}

export const pruneDeliveries: Schedule = {
  name: "prune-webhook-deliveries",
  everyMilliseconds: HOUR,
  async run(ctx) {
    const longAgo = later(ctx.clock.now(), -KEPT);
    // A receiver that is slower than its events would otherwise have a backlog that grows for ever.
    const neverReached = sql`next_attempt_at < ${longAgo} and webhook_id in (
      select id from integrations.webhooks where active and updated_at < ${longAgo})`;
    await deleteInBatches(
      ctx,
      Deliveries.from,
      sql`created_at < ${longAgo} and (status <> 'pending' or ${neverReached})`,
    );
  },
};
