import type { Job, Transaction } from "#kernel";
import { HOUR, MINUTE, SECOND, sql, transact } from "#kernel";
import type { Event } from "../events/event.entity";
import { eventToCancel, markCalledOff } from "./admission-schedule";

/** Up to this many orders are refunded with the cancellation itself, and more by commerce's job. */
const FEW_ORDERS = 10;

function refundAll(tx: Transaction, eventId: string): Promise<void> {
  return tx.ports.schedules.changed(tx, "admission", eventId, "called_off", { refunds: true });
}

/** Only release 0.1.0 queued it. */
export const refundCancelledEvent: Job<{ eventId: string }> = {
  name: "refund-cancelled-community-event",
  retryDelays: [10 * SECOND, MINUTE, 10 * MINUTE, HOUR, 12 * HOUR],
  concurrency: 1,
  run: (ctx, { eventId }) => transact(ctx, (tx) => refundAll(tx, eventId)),
};

/** Safe to repeat. */
export async function callOff(tx: Transaction, eventId: string): Promise<void> {
  if (await markCalledOff(tx, eventId)) await refundAll(tx, eventId);
}

export async function cancelEvent(tx: Transaction, id: string): Promise<Event> {
  const event = await eventToCancel(tx, id);
  const paid = await tx.rows<{ orderId: string; ticketIds: string[] }>(sql`
    select order_id as "orderId", array_agg(id) as "ticketIds" from events.admission_holds
    where event_id = ${id} and status = 'sold' group by 1 order by 1 limit ${FEW_ORDERS + 1}`);
  // Orders before the event's places, as locks go. The job finds whatever is bought in between.
  if (paid.length <= FEW_ORDERS)
    for (const { orderId, ticketIds } of paid)
      await tx.ports.orders.cancelBookings(tx, orderId, ticketIds, { ground: "called_off" });
  await callOff(tx, id);
  return event;
}
