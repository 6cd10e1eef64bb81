import {
  type Context,
  conflict,
  gone,
  type Inventory,
  isAnyOf,
  type LineFacts,
  localTime,
  notFound,
  type PricedHold,
  type ReturnedLine,
  type Sale,
  type SoldLine,
  sql,
  type Transaction,
  type Wishes,
} from "#kernel";
import { correctTickets, newTicket, voidTickets } from "../tickets/manage-tickets";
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
import { demandForPlaces, holdPlaces, locatePlaces, overOrderLimit } from "./hold-places";
import { freePlaces, passEventGate } from "./places";

/** The hold's event, if the hold can still be bought. The event's start does not end a hold; cancelling it does. */
async function eventIfLive(ctx: Context, hold: AdmissionHold): Promise<GeneralAdmission | null> {
  if (hold.status !== "held" || hold.expiresAt <= ctx.clock.now()) return null;
  const admission = await loadAdmission(ctx, hold.eventId ?? "");
  return admission?.cancelledAt === null ? admission : null;
}

async function price(tx: Transaction, holdId: string, orderId: string): Promise<PricedHold> {
  const hold = await tx.lock(AdmissionHolds, holdId);
  if (!hold) throw notFound("Hold");
  if (hold.orderId) throw conflict("HOLD_ALREADY_ORDERED", "The hold already has an order");
  const admission = await eventIfLive(tx, hold);
  const tier = await loadTier(tx, hold.ticketTypeId ?? "");
  if (!admission || !tier) throw gone("HOLD_EXPIRED", "The hold has expired");
  hold.orderId = orderId;

  // A checkout may name one ticket type in several lines.
  const ordered = await tx.row<{ places: number }>(sql`
    select sum(quantity) as places from events.admission_holds
    where ticket_type_id = ${tier.id} and status = 'held' and order_id = ${orderId}`);
  if ((ordered?.places ?? 0) > tier.maxPerOrder) throw overOrderLimit(tier.maxPerOrder);

  const start = localTime(admission.startsAt, admission.timezone);
  const description = `${admission.name}, ${start}, ${hold.quantity} × ${tier.name}`;
  return {
    currency: tier.currency,
    expiresAt: hold.expiresAt,
    lines: [{ id: hold.id, description, amount: hold.amount }],
  };
}

async function confirm(tx: Transaction, holdId: string, sale: Sale): Promise<boolean> {
  const eventId = (await loadAdmissionHold(tx, holdId))?.eventId;
  if (!eventId) return false;
  await passEventGate(tx, eventId, "shared");
  const hold = await tx.lock(AdmissionHolds, holdId);
  const admission = hold && (await eventIfLive(tx, hold));
  if (!admission) return false;
  hold.status = "sold";
  // Whoever checked out for someone else does not hold the ticket.
  const user = await tx.ports.people.find(tx, hold.userId ?? "");
  await tx.insertMany(Tickets, [
    {
      ...newTicket(tx, hold, sale, admission.startsAt),
      eventId,
      typeName: (await loadTier(tx, hold.ticketTypeId ?? ""))?.name ?? null,
      quantity: hold.quantity,
      holderId: user?.email === sale.buyer.email ? user.id : null,
      hostId: admission.hostId,
    },
  ]);
  tx.publish(doorChanged, hold.tenantId, { eventId });
  return true;
}

async function describe(ctx: Context, lineIds: readonly string[]): Promise<LineFacts[]> {
  const lines = await ctx.rows<LineFacts & { hostId: string }>(sql`
    select holds.id as "lineId", holds.id as "bookingId", events.name, holds.quantity || ' × ' || types.name as detail,
      admissions.venue_name || ', ' || admissions.address as location, coalesce(events.host_id, events.id) as "hostId",
      admissions.starts_at as "startsAt", admissions.ends_at as "endsAt", events.timezone, false as "allDay"
    from events.admission_holds as holds join events.events on events.id = holds.event_id
      join events.general_admissions as admissions on admissions.id = events.id
      left join events.ticket_types as types on types.id = holds.ticket_type_id
    where holds.id ${isAnyOf(lineIds)}`);
  const hosts = await Promise.all(lines.map(({ hostId }) => ctx.ports.people.find(ctx, hostId)));
  return lines.map(({ hostId, ...line }, index) => ({
    ...line,
    host: { id: hostId, name: hosts[index]?.name ?? null },
  }));
}

async function release(tx: Transaction, holdId: string): Promise<void> {
  const eventId = (await loadAdmissionHold(tx, holdId))?.eventId;
  if (!eventId) return;
  await passEventGate(tx, eventId, "shared");
  await freePlaces(tx, eventId, sql`id = ${holdId} and status = 'held'`);
}

/** A buyer may give a ticket back at any time before using it, but gets money only if the event is cancelled. */
async function inspect(tx: Transaction, ids: readonly string[]): Promise<SoldLine[]> {
  const sold = await tx.rows<SoldLine & { amount: number }>(sql`
    select tickets.id, used_at is not null as used, sold_for_start as "startsAt", null::timestamptz as "rescheduledAt",
      cancelled_at is not null as "calledOff", holds.amount
    from events.tickets join events.admission_holds as holds using (id)
      left join events.general_admissions on general_admissions.id = tickets.event_id
    where tickets.id = any(${ids}::uuid[]) order by tickets.id for update of tickets`);
  return sold.map(({ amount, ...line }) => ({
    ...line,
    ownTerms: line.calledOff ? { rule: "event_cancelled", amount } : { rule: "admission_not_refundable", amount: 0 },
  }));
}

async function takeBack(tx: Transaction, lines: readonly ReturnedLine[]): Promise<void> {
  const ids = lines.map(({ id }) => id);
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
export const admissionInventory: Inventory<Wishes["admission"]> = {
  locate: locatePlaces,
  async sharingCapacity(ctx, ticketTypeId) {
    const types = await ctx.rows<{ id: string }>(sql`
      select id from events.ticket_types where event_id = (select event_id from events.ticket_types where id = ${ticketTypeId})`);
    return types.map(({ id }) => id);
  },
  hold: holdPlaces,
  demandOf: demandForPlaces,
  async findHold(ctx, holdId) {
    const hold = await loadAdmissionHold(ctx, holdId);
    return hold && { tenantId: hold.tenantId, live: (await eventIfLive(ctx, hold)) !== null };
  },
  price,
  confirm,
  describe,
  release,
  inspect,
  takeBack,
  correctBuyer: correctTickets,
};
