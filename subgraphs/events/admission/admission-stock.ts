import {
  type BookingFacts,
  type BuyerContact,
  type Cancellation,
  type Context,
  type Deal,
  defineStock,
  isAnyOf,
  type Stock,
  sql,
  type Transaction,
} from "#kernel";
import { admissionSchedule } from "../hosting/admission-schedule";
import { correctTickets, lockTickets, newTicket, voidTickets } from "../tickets/manage-tickets";
import { Tickets } from "../tickets/ticket.entity";
import {
  type AdmissionHold,
  AdmissionHolds,
  doorChanged,
  type GeneralAdmission,
  loadAdmission,
  loadAdmissionHold,
  loadTier,
} from "./admission.entity";
import { admissionOutlook } from "./admission-outlook";
import { holdOtherPlaces, offerOtherPlaces, replaceAdmission } from "./change-admission";
import { holdPlaces } from "./hold-places";
import {
  AdmissionStockInput,
  describeAdmission,
  locatePlaces,
  offerPlaces,
  requireWithinOrderLimit,
} from "./offer-places";
import { freePlaces, passEventGate } from "./places";

/** The hold's event, if the hold can still be bought. The event's start does not end a hold; cancelling it does. */
async function eventIfLive(ctx: Context, hold: AdmissionHold): Promise<GeneralAdmission | null> {
  if (hold.status !== "held" || hold.expiresAt <= ctx.clock.now()) return null;
  const admission = await loadAdmission(ctx, hold.eventId ?? "");
  return admission?.cancelledAt === null ? admission : null;
}

async function confirm(tx: Transaction, holdId: string, deal: Deal, contact: BuyerContact): Promise<boolean> {
  const eventId = (await loadAdmissionHold(tx, holdId))?.eventId;
  if (!eventId) return false;
  await passEventGate(tx, eventId, "shared");
  const hold = await tx.lock(AdmissionHolds, holdId);
  const admission = hold && (await eventIfLive(tx, hold));
  if (!admission) return false;
  hold.status = "sold";
  // Whoever checked out for someone else does not hold the ticket.
  const user = await tx.ports.people.find(tx, hold.userId ?? "");
  await tx.insert(Tickets, {
    ...newTicket(tx, hold, deal, contact, admission.startsAt),
    eventId,
    typeName: (await loadTier(tx, hold.ticketTypeId ?? ""))?.name ?? null,
    quantity: hold.quantity,
    holderId: user?.email === contact.email ? user.id : null,
    hostId: admission.hostId,
  });
  tx.publish(doorChanged, hold.tenantId, { eventId });
  return true;
}

type AdmissionFacts = Required<
  Pick<
    BookingFacts,
    "id" | "name" | "detail" | "location" | "startsAt" | "endsAt" | "timezone" | "used" | "calledOff" | "movedAt"
  >
> & { readonly hostId: string | null };

async function facts(ctx: Context, holdIds: readonly string[]): Promise<BookingFacts[]> {
  const rows = await ctx.rows<AdmissionFacts>(sql`
    select holds.id, events.name, holds.quantity || ' × ' || types.name as detail,
      admissions.venue_name || ', ' || admissions.address as location, coalesce(events.host_id, events.id) as "hostId",
      coalesce(admissions.starts_at, sold_for_start) as "startsAt", coalesce(admissions.ends_at, sold_for_start) as "endsAt",
      coalesce(events.timezone, 'UTC') as timezone, tickets.used_at is not null as used,
      admissions.cancelled_at is not null as "calledOff",
      case when admissions.starts_at <> sold_for_start then admissions.rescheduled_at end as "movedAt"
    from events.admission_holds as holds left join events.tickets on tickets.id = holds.id
      left join (events.general_admissions as admissions join events.events using (id)) on admissions.id = holds.event_id
      left join events.ticket_types as types on types.id = holds.ticket_type_id
    where holds.id ${isAnyOf(holdIds)} and coalesce(admissions.starts_at, sold_for_start) is not null`);
  const hosts = await Promise.all(rows.map(({ hostId }) => ctx.ports.people.find(ctx, hostId ?? "")));
  return rows.map(({ hostId, ...row }, index) => ({
    ...row,
    description: row.name && row.detail ? describeAdmission(row.name, row, row.detail) : undefined,
    host: hostId === null ? undefined : { id: hostId, name: hosts[index]?.name ?? null },
  }));
}

async function release(tx: Transaction, holdId: string): Promise<void> {
  const eventId = (await loadAdmissionHold(tx, holdId))?.eventId;
  if (!eventId) return;
  await passEventGate(tx, eventId, "shared");
  await freePlaces(tx, eventId, sql`id = ${holdId} and status = 'held'`);
}

async function cancel(tx: Transaction, cancellations: readonly Cancellation[]): Promise<void> {
  const ids = cancellations.map(({ bookingId }) => bookingId);
  await voidTickets(tx, ids);
  const events = await tx.rows<{ eventId: string; tenantId: string }>(sql`
    select distinct event_id as "eventId", tenant_id as "tenantId" from events.admission_holds
    where id = any(${ids}::uuid[]) and event_id is not null order by 1`);
  for (const { eventId, tenantId } of events) {
    await passEventGate(tx, eventId, "shared");
    await freePlaces(tx, eventId, sql`id = any(${ids}::uuid[])`);
    tx.publish(doorChanged, tenantId, { eventId });
  }
}

/** Each hold is one order line, and becomes one ticket that admits its whole party. */
export const admissionStock: Stock = defineStock({
  kind: "admission",
  description: "General-admission tickets.",
  input: AdmissionStockInput,
  sizeOf: ({ quantity }) => Math.min(quantity, 100),
  locate: locatePlaces,
  offer: (ctx, wanted, replacing) => (replacing ? offerOtherPlaces(ctx, wanted, replacing) : offerPlaces(ctx, wanted)),
  // Their events are among the seats' products.
  products: (ctx, ids) =>
    ctx.rows(sql`
    select id, tenant_id as "tenantId", name, currency from events.ticket_types where id = any(${ids}::uuid[])`),
  outlook: admissionOutlook,
  checkOrder: requireWithinOrderLimit,
  async sharingCapacity(ctx, ticketTypeId) {
    const types = await ctx.rows<{ id: string }>(sql`
      select id from events.ticket_types where event_id = (select event_id from events.ticket_types where id = ${ticketTypeId})`);
    return types.map(({ id }) => id);
  },
  // Places are counted in stripes, which a check constraint keeps within their sizes.
  lock: false,
  hold: (tx, offer, request) =>
    offer.change ? holdOtherPlaces(tx, offer, offer.change, request) : holdPlaces(tx, offer, request),
  release,
  async canConfirm(ctx, holdId) {
    const hold = await loadAdmissionHold(ctx, holdId);
    return hold !== null && (await eventIfLive(ctx, hold)) !== null;
  },
  confirm,
  replace: replaceAdmission,
  schedule: admissionSchedule,
  facts,
  lockBookings: lockTickets,
  cancel,
  correctBuyer: correctTickets,
});
