import {
  type BuyerContact,
  type BuyerCorrection,
  type Cancellation,
  contactFields,
  type Deal,
  type Managed,
  type Transaction,
} from "#kernel";
import type { Departure, DepartureHold } from "../departures/departure.entity";
import { appendEvent } from "../ingest/staff-events";
import { todayOf } from "../shared/calendar";
import { lockDepartures, lockReference } from "../shared/locks";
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
  { orderId, customerId, amount }: Deal,
  contact: BuyerContact,
): Promise<void> {
  const { id, tenantId, adults, children, currency } = held;
  const booking: Booking = {
    ...BLANK_BOOKING,
    id,
    tenantId,
    source: "direct",
    reference: saleReference(id),
    orderId,
    customerId,
    ...contactFields("customer", contact),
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

export async function lockSales(tx: Transaction, ids: readonly string[]): Promise<Managed<Booking>[]> {
  const sold = await tx.find(Bookings, { id: { $in: [...ids] } }, { orderBy: { id: "asc" } });
  for (const booking of sold) if (!booking.orderId) await lockReference(tx, booking);
  await lockDepartures(
    tx,
    sold.flatMap(({ departureId }) => departureId ?? []),
  );
  const bookings = [];
  for (const { id } of sold) bookings.push(await lockBooking(tx, id));
  return bookings;
}

export async function cancelSales(tx: Transaction, cancellations: readonly Cancellation[]): Promise<void> {
  for (const booking of await lockSales(
    tx,
    cancellations.map(({ bookingId }) => bookingId),
  )) {
    if (booking.orderId) await saveBooking(tx, booking, { isCancelled: true });
    else await appendEvent(tx, booking, { type: "cancelled", details: {} });
    if (booking.departureId) await flagOverbooking(tx, booking.departureId);
  }
}

export async function correctSales(
  tx: Transaction,
  ids: readonly string[],
  { changes, customerId }: BuyerCorrection,
): Promise<void> {
  for (const booking of await lockSales(tx, ids))
    await saveBooking(tx, booking, { ...contactFields("customer", changes), customerId });
}

export async function markPaid(tx: Transaction, id: string): Promise<void> {
  await saveBooking(tx, await lockBooking(tx, id), { isPaid: true });
}
