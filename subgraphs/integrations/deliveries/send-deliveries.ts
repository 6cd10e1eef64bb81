import {
  applyChanges,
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
import { loadWebhook, type Webhook, Webhooks } from "../webhooks/webhook.entity";
import { Courier } from "./courier";
import { type Attempt, Deliveries, deliveryStates } from "./delivery.entity";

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
/** The turns that the tenants with something to send divide equally, and the fewest that one gets. */
const SHARED_TURNS = 200;
const FEWEST_TURNS = 5;

interface Turn {
  readonly webhookId: string;
  readonly turnId: string;
}

export function wantsATurn(now: Date): Sql {
  return sql`
    active and (turn_id is null or turn_ends_at <= ${now})
    and (select min(next_attempt_at) from integrations.webhook_deliveries where webhook_id = webhooks.id) <= ${now}`;
}

/**
 * A webhook has at most one job, however many deliveries it has waiting, and a tenant at most its share of jobs. Of a
 * tenant's webhooks, those whose last turn was longest ago go first.
 */
export async function startTurns(tx: Transaction, tenantId?: string): Promise<void> {
  const now = tx.clock.now();
  const turns = await tx.rows<Turn>(sql`
    with running as (select tenant_id from integrations.webhooks where turn_id is not null and turn_ends_at > ${now}),
    wanting as (
      select id, tenant_id, coalesce(taken, 0) + row_number() over (partition by tenant_id order by turn_ends_at nulls first, number) as place
      from integrations.webhooks left join (select tenant_id, count(*) as taken from running group by 1) as held using (tenant_id)
      where ${wantsATurn(now)} ${tenantId ? sql`and tenant_id = ${tenantId}` : empty}),
    share as (
      select greatest(${FEWEST_TURNS}::int, ${SHARED_TURNS}::int / greatest(count(*), 1)) as turns
      from (select tenant_id from running union select tenant_id from wanting) as tenants),
    started as (
      update integrations.webhooks set turn_id = gen_random_uuid(), turn_ends_at = ${later(now, TURN_LEASE)}
      where id = any(array(
        select id from integrations.webhooks
        where id = any(array(select id from wanting, share where place <= turns)) and ${wantsATurn(now)}
        for no key update skip locked))
      returning id, turn_id)
    select id as "webhookId", turn_id as "turnId" from started join wanting using (id) order by place`);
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
  const delivery = await ctx.findOne(
    Deliveries,
    { webhookId, nextAttemptAt: { $lte: ctx.clock.now() } },
    { orderBy: { nextAttemptAt: "asc", number: "asc" } },
  );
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
  // A job that waits for a receiver holds a socket and no database connection. Those past the shared turns are for
  // tenants who come while the others' receivers hang.
  concurrency: 1000,
  async run(ctx, turn) {
    const courier = new Courier(ctx);
    const end = performance.now() + TURN;
    try {
      while (performance.now() < end && (await tryNext(ctx, courier, turn)));
    } finally {
      await courier.close();
    }
    await transact(ctx, async (tx) => {
      const webhook = await tx.lock(Webhooks, { id: turn.webhookId, turnId: turn.turnId }, { allowReferences: true });
      if (!webhook) return;
      applyChanges(webhook, { turnId: null, turnEndsAt: tx.clock.now() });
      await startTurns(tx, webhook.tenantId);
    });
  },
};
