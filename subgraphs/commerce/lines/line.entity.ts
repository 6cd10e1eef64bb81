import { column, defineTable, type LinePart, type RowOf, sumOf, type Terms } from "#kernel";
import type { OrderedSeat, Promo } from "../port";

/** Who made a booking. A token counts as staff. */
export type Origin = "buyer" | "staff" | "channel";

/** Every booking's deal, as it was agreed at its sale or at its last change. The columns that may be null for no other reason are so on lines of release 0.1.0. */
export const OrderLines = defineTable("commerce.order_lines", {
  id: column.uuid(),
  tenantId: column.uuid(),
  /** Null if it was booked at a desk, ingested or is paid on attendance. It then has its booking's id, and no hold. */
  orderId: column.uuid().nullable(),
  position: column.integer(),
  kind: column.text(),
  holdId: column.uuid().nullable(),
  /** Read it with `bookingIdOf`. */
  bookingId: column.uuid().nullable(),
  /** What to lock before its hold is confirmed. Null if it was held without an offer. */
  poolIds: column.json<string[]>().nullable(),
  productId: column.uuid().nullable(),
  /** The products that it is a sale of, for pricing its cart again. Null unless an order placed it. */
  countsAs: column.json<readonly string[]>().nullable(),
  startsAt: column.datetime().nullable(),
  terms: column.json<Terms>().nullable(),
  description: column.text(),
  /** What its buyer pays for it, with all levies and without `fee`. */
  amount: column.bigint(),
  /** Its share of the service fee, with the levies on that. */
  fee: column.bigint().nullable(),
  /** What `amount` and `fee` are made of. */
  parts: column.json<readonly LinePart[]>().nullable(),
  promoCodeId: column.uuid().nullable(),
  promoCode: column.text().nullable(),
  /** What the code was worth at the sale. */
  promoValue: column.json<Omit<Promo, "id" | "code">>().nullable(),
  currency: column.text(),
  seat: column.json<OrderedSeat>().nullable(),
  /** How much of what was paid for it its changes have left without a use. That is its credit, until it is refunded. */
  overpaid: column.bigint(),
  /** What had been refunded for other causes at its last change, and so is no part of that. */
  earlierGoodwill: column.bigint(),
  /** What it had been paid outside Foyer at its last change. Read it with `paidElsewhere`. */
  paidElsewhere: column.bigint(),
  origin: column.text().$type<Origin>().nullable(),
  remindAt: column.datetime().nullable(),
  changedAt: column.datetime().nullable(),
  cancelledAt: column.datetime().nullable(),
  createdAt: column.datetime().nullable(),
});
export type StoredLine = RowOf<typeof OrderLines>;

/** A line with its whole deal, whichever release sold it. */
export type Line = StoredLine & { readonly terms: Terms; readonly fee: number; readonly parts: readonly LinePart[] };
export type OrderLine = Line & { readonly orderId: string; readonly holdId: string };

export type PromoColumns = Pick<StoredLine, "promoCodeId" | "promoCode" | "promoValue">;

export function promoColumns(promo: Promo | null): PromoColumns {
  if (!promo) return { promoCodeId: null, promoCode: null, promoValue: null };
  const { id, code, percentOff, amountOff, currency, minNights, appliesTo } = promo;
  return { promoCodeId: id, promoCode: code, promoValue: { percentOff, amountOff, currency, minNights, appliesTo } };
}

/** The id that a line's stock knows its booking by. */
export function bookingIdOf({ id, bookingId }: Pick<StoredLine, "id" | "bookingId">): string {
  return bookingId ?? id;
}

/** A line can be named by its own id or by its booking's. */
export function isNamedBy(line: Pick<StoredLine, "id" | "bookingId">, id: string): boolean {
  return line.id === id || line.bookingId === id;
}

/** What its terms have kept of whatever its buyer gave up in changes. No later cancellation gives a share of it back. */
export function retainedIn({ parts }: Pick<Line, "parts">): number {
  return sumOf(parts, ({ type, gross }) => (type === "retained" ? gross : 0));
}
