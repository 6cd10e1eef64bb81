import type { Managed } from "#kernel";
import {
  type BuyerCorrection,
  contactFields,
  HOUR,
  later,
  type ReturnedLine,
  type Sale,
  type SoldLine,
  sql,
  type Transaction,
} from "#kernel";
import { type Departure, type DepartureHold, loadDeparture } from "../departures/departure.entity";
import { todayOf } from "../shared/calendar";
import { lockDepartures } from "../shared/locks";
import { BLANK_BOOKING, type Booking, Bookings } from "./booking.entity";
import { statusOf } from "./booking-status";
import { flagOverbooking } from "./place-booking";
import { announceBooking, lockBooking, saveBooking } from "./save-booking";

export function saleReference(holdId: string): string {
  return `FOYER-${holdId.replaceAll("-", "").slice(-16).toUpperCase()}`;
}

/** Turns a paid hold into a DIRECT booking. */
export async function bookSale(
  tx: Transaction,
  held: DepartureHold,
  departure: Departure,
  { orderId, customerId, buyer }: Sale,
): Promise<void> {
  const { id, tenantId, adults, children, currency, amount } = held;
  const booking: Booking = {
    ...BLANK_BOOKING,
    id,
    tenantId,
    source: "direct",
    reference: saleReference(id),
    orderId,
    customerId,
    ...contactFields("customer", buyer),
    tourDate: departure.date,
    tourTime: departure.time,
    adults,
    children,
    currency,
    totalPrice: amount,
    itemId: departure.itemId,
    variantId: departure.variantId,
    departureId: departure.id,
    isPaid: true,
    createdAt: tx.clock.now(),
    updatedAt: tx.clock.now(),
  };
  announceBooking(
    tx,
    await tx.insert(Bookings, { ...booking, status: statusOf(booking, await todayOf(tx, tenantId)) }),
  );
}

async function lockSales(tx: Transaction, ids: readonly string[]): Promise<Managed<Booking>[]> {
  const sold = await tx.rows<{ id: string; departureId: string }>(sql`
    select id, departure_id as "departureId" from catalog.bookings where id = any(${ids}::uuid[]) order by id`);
  await lockDepartures(
    tx,
    sold.map(({ departureId }) => departureId),
  );
  const bookings = [];
  for (const { id } of sold) bookings.push(await lockBooking(tx, id));
  return bookings;
}

export async function inspectSales(tx: Transaction, lineIds: readonly string[]): Promise<SoldLine[]> {
  const lines: SoldLine[] = [];
  for (const { id, tenantId, departureId, outcome, totalPrice } of await lockSales(tx, lineIds)) {
    const departure = await loadDeparture(tx, departureId ?? "");
    const tenant = await tx.ports.tenants.find(tx, tenantId);
    if (!departure || !tenant) throw new Error(`The sold booking ${id} has no departure or tenant`);
    const inTime = later(tx.clock.now(), tenant.freeCancellationHours * HOUR) <= departure.startsAt;
    lines.push({
      id,
      used: Boolean(outcome),
      startsAt: departure.startsAt,
      calledOff: departure.status === "cancelled",
      rescheduledAt: null,
      ownTerms:
        inTime || departure.status === "cancelled"
          ? { rule: "tour_free_cancellation", amount: totalPrice }
          : { rule: "tour_late_cancellation", amount: 0 },
    });
  }
  return lines;
}

export async function takeBackSales(tx: Transaction, lines: readonly ReturnedLine[]): Promise<void> {
  for (const booking of await lockSales(
    tx,
    lines.map(({ id }) => id),
  )) {
    await saveBooking(tx, booking, { isCancelled: true });
    if (booking.departureId) await flagOverbooking(tx, booking.departureId);
  }
}

export async function correctSales(
  tx: Transaction,
  lineIds: readonly string[],
  { changes, customerId }: BuyerCorrection,
): Promise<void> {
  for (const booking of await lockSales(tx, lineIds))
    await saveBooking(tx, booking, { ...contactFields("customer", changes), customerId });
}
