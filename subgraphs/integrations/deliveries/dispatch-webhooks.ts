import { type Context, OutboxEvents, type Schedule, SECOND, sha256, sql, type Transaction, transact } from "#kernel";
import { type AddressedEvent, addDeliveries } from "./delivery.entity";
import { startTurns, wantsATurn } from "./send-deliveries";
import { WebhookCursor } from "./webhook-cursor.entity";

const BATCH = 200;

/** The same for every webhook and every try. It is keyed, so it does not tell how many events other tenants have. */
export function eventIdOf(ctx: Context, source: string): string {
  return `evt_${sha256(ctx.vault.hash("webhook-event", source)).slice(0, 32)}`;
}

/** Turns the next events into deliveries. The cursor moves in the same transaction, so none is lost or doubled. */
async function advanceCursor(tx: Transaction): Promise<void> {
  const cursor = await tx.lock(WebhookCursor, { onlyRow: true });
  if (!cursor) throw new Error("The webhook cursor has no row");
  const from = cursor.position;
  const batch = await tx.row<{ last: number | null }>(sql`
    select max(position) as last
    from (select position from ${OutboxEvents.from} where position > ${from} order by position limit ${BATCH}) as batch`);
  if (!batch?.last) return;
  const matches = await tx.rows<Omit<AddressedEvent, "eventId"> & { position: number }>(sql`
    select ${OutboxEvents.columns}, "webhookIds"
    from ${OutboxEvents.from}, lateral (
      select array_agg(id::text) as "webhookIds" from (
        select id from integrations.webhooks
        where tenant_id = outbox.tenant_id and active and position > after_position and topic = any(events)
        for key share) as listening) as audience
    where position > ${from} and position <= ${batch.last} and "webhookIds" is not null order by position`);
  if (matches.length > 0)
    await addDeliveries(
      tx,
      matches.map((match) => ({ ...match, eventId: eventIdOf(tx, String(match.position)) })),
    );
  cursor.position = batch.last;
}

function findWork(ctx: Context): Promise<{ events: boolean | null; turns: boolean } | null> {
  return ctx.row(sql`
    select (select max(position) from ${OutboxEvents.from}) > (select position from integrations.webhook_cursor) as events,
           exists (select from integrations.webhooks where ${wantsATurn(ctx.clock.now())}) as turns`);
}

/** Follows the outbox, so a write pays nothing for webhooks, and starts sending whatever is due. */
export const dispatchWebhooks: Schedule = {
  name: "dispatch-webhooks",
  everyMilliseconds: SECOND,
  async run(ctx) {
    await ctx.services.feed.wake();
    let work = await findWork(ctx);
    while (work?.events) {
      await transact(ctx, advanceCursor);
      work = await findWork(ctx);
      if (work?.events && work.turns) await transact(ctx, startTurns);
    }
    if (work?.turns) await transact(ctx, startTurns);
  },
};
