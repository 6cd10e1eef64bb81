import type { Context, Stock, Transaction } from "#kernel";
import { notFound, refused, sql } from "#kernel";
import { organisers, writeCatalogue } from "../access";
import { communityEventChanged, GeneralAdmissions, loadAdmission, phaseAt } from "../admission/admission.entity";
import { passEventGate } from "../admission/places";
import type { Event } from "../events/event.entity";
import { loadEvent } from "../events/event.entity";
import { communityEventOrNotFound, hostedEvent } from "./host-event";

/** Stops sales and check-in at once. False if that had been done. */
export async function markCalledOff(tx: Transaction, eventId: string): Promise<boolean> {
  await passEventGate(tx, eventId, "exclusive");
  const admission = await tx.lock(GeneralAdmissions, eventId);
  if (!admission) throw notFound("Event");
  const phase = phaseAt(admission, tx.clock.now());
  if (phase === "ended") throw refused("EVENT_ENDED", "The event is over, so it cannot be cancelled");
  if (phase === "cancelled") return false;
  admission.cancelledAt = tx.clock.now();
  tx.publish(communityEventChanged, admission.tenantId, { eventId, change: "cancelled" });
  return true;
}

/** The tenant answers for the money, so its admins may cancel too. */
export async function eventToCancel(ctx: Context, id: string): Promise<Event> {
  const event = await communityEventOrNotFound(ctx, id);
  return organisers.allows(ctx.actor, event) && writeCatalogue.refusal(ctx.actor) === null
    ? event
    : hostedEvent(ctx, id);
}

export const admissionSchedule: Stock["schedule"] = {
  async find(ctx, id) {
    const [admission, event] = await Promise.all([loadAdmission(ctx, id), loadEvent(ctx, id)]);
    // Selling a private event does not let a tenant's staff read its name.
    return (
      admission && {
        id: admission.id,
        tenantId: admission.tenantId,
        name: event?.isPublic ? admission.name : "A private event",
      }
    );
  },
  async callOff(tx, id) {
    await markCalledOff(tx, (await eventToCancel(tx, id)).id);
  },
  bookings: (id) => sql`select id from events.admission_holds where event_id = ${id} and status <> 'released'`,
};
