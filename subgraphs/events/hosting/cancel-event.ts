import {
  type Context,
  HOUR,
  type Job,
  MINUTE,
  notFound,
  refused,
  SECOND,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import { organisers, writeCatalogue } from "../access";
import { communityEventChanged, GeneralAdmissions, phaseAt } from "../admission/admission.entity";
import { passEventGate } from "../admission/places";
import type { Event } from "../events/event.entity";
import { communityEventOrNotFound, hostedEvent } from "./host-event";

/** Up to this many orders are settled with the cancellation itself, and more by a job. */
const FEW_ORDERS = 10;

interface OpenOrder {
  readonly orderId: string;
  readonly paid: boolean;
  readonly ticketIds: readonly string[];
}

function openOrders(ctx: Context, eventId: string): Promise<OpenOrder[]> {
  return ctx.rows(sql`
    select order_id as "orderId", bool_or(status = 'sold') as paid, array_agg(id) as "ticketIds"
    from events.admission_holds where event_id = ${eventId} and status <> 'released' group by 1 order by 1`);
}

async function settleOrder(tx: Transaction, { orderId, paid, ticketIds }: OpenOrder): Promise<void> {
  if (paid) await tx.ports.orders.cancelBookings(tx, orderId, ticketIds, { ground: "called_off" });
  else await tx.ports.orders.cancel(tx, orderId);
}

/** One transaction per order, so that one that fails holds up no other. */
export const refundCancelledEvent: Job<{ eventId: string }> = {
  name: "refund-cancelled-community-event",
  retryDelays: [10 * SECOND, MINUTE, 10 * MINUTE, HOUR, 12 * HOUR],
  concurrency: 1,
  async run(ctx, { eventId }) {
    const failures: unknown[] = [];
    for (const order of await openOrders(ctx, eventId))
      await transact(ctx, (tx) => settleOrder(tx, order)).catch((error) => failures.push(error));
    if (failures.length > 0) throw failures[0];
  },
};

/** Stops sales and check-in at once.  Safe to repeat. */
export async function callOff(tx: Transaction, eventId: string): Promise<void> {
  await passEventGate(tx, eventId, "exclusive");
  const admission = await tx.lock(GeneralAdmissions, eventId);
  if (!admission) throw notFound("Event");
  const phase = phaseAt(admission, tx.clock.now());
  if (phase === "ended") throw refused("EVENT_ENDED", "The event is over, so it cannot be cancelled");
  if (phase === "cancelled") return;
  admission.cancelledAt = tx.clock.now();
  tx.publish(communityEventChanged, admission.tenantId, { eventId, change: "cancelled" });
  tx.enqueue(refundCancelledEvent, { eventId });
}

/** The tenant answers for the money, so its admins may cancel too. */
export async function cancelEvent(tx: Transaction, id: string): Promise<Event> {
  const event = await communityEventOrNotFound(tx, id);
  if (!(organisers.allows(tx.actor, event) && writeCatalogue.refusal(tx.actor) === null)) await hostedEvent(tx, id);
  const paid = (await openOrders(tx, id)).filter((order) => order.paid);
  // Orders before the event's places, as locks go. The job finds whatever is bought in between.
  if (paid.length <= FEW_ORDERS) for (const order of paid) await settleOrder(tx, order);
  await callOff(tx, id);
  return event;
}
