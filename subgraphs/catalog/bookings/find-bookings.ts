import type { z } from "zod";
import {
  actingTenant,
  andEquals,
  andMatchesPerson,
  type Context,
  defineEnum,
  defineInput,
  empty,
  flag,
  optional,
  ownedOrNotFound,
  type Page,
  type PageRequest,
  personText,
  prose,
  readPage,
  sql,
  type ValueOf,
} from "#kernel";
import { andWithin, dateRangeFields } from "../shared/date-range";
import { type Booking, BookingStatus, Bookings, Channel, loadBooking } from "./booking.entity";

export const BookingFilter = defineInput(
  "TourBookingFilter",
  "Narrows a list of tour bookings. The dates are the tour's.",
  {
    status: optional(BookingStatus.input).describe("Only those with this status."),
    channel: optional(Channel.input).describe("Only those sold on this channel."),
    ...dateRangeFields,
    isUnmapped: optional(flag).describe("Only those that have no package, or only those that have one."),
    isUnplaced: optional(flag).describe(
      "Only those that are not cancelled and are on no departure, or only the others.",
    ),
    search: optional(prose(200)).describe(
      "Words of the reference, and of the lead traveller's name, e-mail address or phone number, in any order.",
    ),
  },
);
export type BookingFilter = z.output<typeof BookingFilter>;

export const BookingOrder = defineEnum("TourBookingOrder", "How a list of tour bookings is sorted.", {
  newest: "The most recently received first.",
  tour_date: "The earliest tour date first.",
});
export type BookingOrder = ValueOf<typeof BookingOrder>;

export const BOOKING_SORTS = {
  newest: { source: Bookings, sort: { createdAt: "timestamptz", id: "uuid" }, descending: true },
  tour_date: { source: Bookings, sort: { tourDate: "date", id: "uuid" } },
} as const;

/** As it is indexed. */
const SEARCH_TEXT = sql`reference || ' ' || ${personText(sql`customer_name`, sql`customer_email`, sql`customer_phone`)}`;

export function listBookings(
  ctx: Context,
  page: PageRequest,
  filter: BookingFilter = {},
  order: BookingOrder = "newest",
): Promise<Page<Booking>> {
  const { status, channel, isUnmapped, isUnplaced, search } = filter;
  const mapped = isUnmapped ? sql`and item_id is null` : sql`and item_id is not null`;
  const placed = isUnplaced
    ? sql`and departure_id is null and not is_cancelled`
    : sql`and (departure_id is not null or is_cancelled)`;
  const where = sql`tenant_id = ${actingTenant(ctx.actor)} ${andEquals(sql`status`, status)} ${andEquals(sql`source`, channel)}
    ${andWithin(sql`tour_date`, filter)} ${isUnmapped === undefined ? empty : mapped}
    ${isUnplaced === undefined ? empty : placed} ${andMatchesPerson(SEARCH_TEXT, search)}`;
  return readPage<Booking>(ctx, { ...BOOKING_SORTS[order], where }, page);
}

export async function ownBooking(ctx: Context, bookingId: string): Promise<Booking> {
  return ownedOrNotFound(ctx.actor, await loadBooking(ctx, bookingId), "Booking");
}
