import type { Managed } from "#kernel";
import { instantIn, type Transaction } from "#kernel";
import type { OwnLine } from "../../commerce/port";
import { termsOf } from "../departures/tour-terms";
import { zoneOf } from "../shared/calendar";
import type { Booking } from "./booking.entity";
import { isPrepaid } from "./booking.entity";

/** A channel's price is kept as it was given. The tour's taxes are worked out within it. */
async function lineOf(tx: Transaction, booking: Booking): Promise<OwnLine> {
  const { tenantId, reference, departureId, variantId, itemId, currency, totalPrice, tourDate, tourTime } = booking;
  const [book, terms, zone] = await Promise.all([
    tx.ports.pricing.bookOf(tx, tenantId),
    termsOf(tx, tenantId),
    zoneOf(tx, tenantId),
  ]);
  const goods = { kind: "tour", currency, terms, countsAs: [departureId, variantId, itemId].flatMap((id) => id ?? []) };
  return {
    kind: "tour",
    description: `${reference}, ${tourDate}`,
    productId: itemId,
    startsAt: instantIn(tourDate, tourTime ?? "00:00", zone),
    currency,
    amount: totalPrice,
    parts: book.priceAsGiven(goods, totalPrice).parts,
    terms: book.termsFor(goods),
  };
}

export async function openChannelLine(tx: Transaction, booking: Booking): Promise<void> {
  await tx.ports.lines.open(tx, booking.tenantId, booking.id, { ...(await lineOf(tx, booking)), promo: null });
}

const PRICE = ["totalPrice", "currency", "itemId", "variantId"] as const;
const TIME = ["tourDate", "tourTime"] as const;

/** Follows what a channel or staff have changed of a booking that no order bought. */
export async function reviseChannelLine(tx: Transaction, before: Booking, booking: Managed<Booking>): Promise<void> {
  const { lines } = tx.ports;
  const differs = (fact: keyof Booking): boolean => before[fact] !== booking[fact];
  if (PRICE.some(differs) || TIME.some(differs)) {
    const { terms: _frozen, description, startsAt, ...price } = await lineOf(tx, booking);
    const unpaid = await lines.restate(tx, booking.id, { description, startsAt, ...(PRICE.some(differs) && price) });
    if (differs("totalPrice") && booking.totalPrice > 0 && !isPrepaid(booking)) booking.isPaid = unpaid === 0;
  }
  if (before.isCancelled !== booking.isCancelled)
    await (booking.isCancelled ? lines.cancel : lines.restore)(tx, booking.id);
}
