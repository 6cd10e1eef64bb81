import {
  type Context,
  empty,
  HOUR,
  type Job,
  later,
  MINUTE,
  SECOND,
  type Sql,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import { integrationFailed } from "../webhooks/event-types";
import { loadWebhook, type Webhook } from "../webhooks/webhook.entity";
import { Courier } from "./courier";
import { type Attempt, Deliveries, type Delivery, deliveryStates } from "./delivery.entity";

/**
 * The wait before each retry. It is kept in the delivery's row and not as the queue's backoff, which would let all
 * of one receiver's retries into the queue together, ahead of everyone else's deliveries.
 */
const RETRY_DELAYS = [MINUTE, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 12 * HOUR];
const ATTEMPTS_KEPT = 60;

/** After this long a job starts no new try, and goes to the back of the queue. */
const TURN = 2 * SECOND;
/** After this long a turn's job is taken for lost, and another is started. */
const TURN_LEASE = 2 * MINUTE;

interface Turn {
  readonly webhookId: string;
  readonly turnId: string;
}

export function wantsATurn(now: Date): Sql {
  return sql`
    active and (turn_ends_at is null or turn_ends_at <= ${now})
    and (select min(next_attempt_at) from integrations.webhook_deliveries where webhook_id = webhooks.id) <= ${now}`;
}

/** A webhook has at most one job, however many deliveries it has waiting, so a slow one holds just one worker. */
export async function startTurns(tx: Transaction, webhookId?: string): Promise<void> {
  const now = tx.clock.now();
  const turns = await tx.rows<Turn>(sql`
    update integrations.webhooks set turn_id = gen_random_uuid(), turn_ends_at = ${later(now, TURN_LEASE)}
    where id = any(array(
      select id from integrations.webhooks where ${wantsATurn(now)} ${webhookId ? sql`and id = ${webhookId}` : empty}
      for no key update skip locked))
    returning id as "webhookId", turn_id as "turnId"`);
  for (const turn of turns) tx.enqueue(sendDeliveries, turn);
}

async function recordAttempt(tx: Transaction, webhook: Webhook, deliveryId: string, attempt: Attempt): Promise<void> {
  const delivery = await tx.lock(Deliveries, deliveryId);
  if (delivery?.status !== "pending") return;
  delivery.attempts = [...delivery.attempts, attempt].slice(-ATTEMPTS_KEPT);
  const delay = attempt.error === null ? undefined : RETRY_DELAYS[delivery.failures++];
  delivery.nextAttemptAt = delay === undefined ? null : later(tx.clock.now(), delay);
  if (delay !== undefined) return;
  deliveryStates.move(delivery, attempt.error === null ? "delivered" : "dead");
  // The news of a death can die too, and that must be the end of it.
  if (attempt.error === null || delivery.eventType === integrationFailed.name) return;
  tx.publish(integrationFailed, delivery.tenantId, {
    kind: "webhook_delivery",
    webhook_id: webhook.number,
    delivery_id: delivery.number,
    event_id: delivery.eventId,
    event_type: delivery.eventType,
    error: attempt.error,
  });
}

/** Returns false if there was nothing to try. The webhook is read afresh, so a pause or a new URL counts at once. */
async function tryNext(ctx: Context, courier: Courier, { webhookId, turnId }: Turn): Promise<boolean> {
  const webhook = await loadWebhook(ctx, webhookId);
  if (!webhook?.active || webhook.turnId !== turnId) return false;
  const delivery = await ctx.row<Delivery>(sql`
    select ${Deliveries.columns} from integrations.webhook_deliveries
    where webhook_id = ${webhookId} and next_attempt_at <= ${ctx.clock.now()} order by next_attempt_at, number limit 1`);
  if (!delivery) return false;
  const attempt = await courier.post(webhook, delivery);
  await transact(ctx, (tx) => recordAttempt(tx, webhook, delivery.id, attempt));
  return true;
}

/** One webhook's turn: its due deliveries, one at a time and oldest first. */
export const sendDeliveries: Job<Turn> = {
  name: "send-webhook-deliveries",
  // For faults of our own. A receiver's failure is recorded on the delivery.
  retryDelays: [5 * SECOND, 30 * SECOND, 5 * MINUTE],
  // A job that waits for a receiver holds a socket and no database connection.
  concurrency: 200,
  async run(ctx, turn) {
    const courier = new Courier(ctx);
    const end = performance.now() + TURN;
    try {
      while (performance.now() < end && (await tryNext(ctx, courier, turn)));
    } finally {
      await courier.close();
    }
    await transact(ctx, async (tx) => {
      await tx.rows(sql`
        update integrations.webhooks set turn_id = null, turn_ends_at = null where id = ${turn.webhookId} and turn_id = ${turn.turnId}`);
      await startTurns(tx, turn.webhookId);
    });
  },
};
