import { ID } from "type-graphql";
import { z } from "zod";
import {
  actingTenant,
  actsFor,
  andEquals,
  andMatchesPerson,
  type Context,
  conflict,
  defineEnum,
  defineInput,
  empty,
  exposedAs,
  flag,
  isUuid,
  line,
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

export const bookingReference: z.ZodString = line(200);

/** Unlike an id it keeps its letter case, which can tell two references of one channel apart. */
export const bookingKey: z.ZodString = exposedAs(z.string().trim(), ID).describe(
  "The booking's id, or its reference on its channel in any letter case.",
);

async function bookingWithReference(ctx: Context, key: string): Promise<Booking | null> {
  const reference = bookingReference.safeParse(key).data;
  const { tenantId } = ctx.actor;
  if (!reference || !tenantId) return null;
  const alike = await ctx.rows<Booking>(sql`
    select ${Bookings.columns} from catalog.bookings
    where tenant_id = ${tenantId} and kernel.fold(reference) = kernel.fold(${reference}) order by source, id`);
  // The index also ignores accents.
  const matches = alike.filter((booking) => booking.reference.toLowerCase() === reference.toLowerCase());
  const [first = null] = matches;
  if (matches.length <= 1) return first;
  const exact = matches.find((booking) => booking.reference === reference);
  if (exact && matches.every(({ source }) => source === exact.source)) return exact;
  throw conflict("REFERENCE_AMBIGUOUS", `${matches.length} bookings have the reference ${reference}; use one's key`, {
    bookings: matches.map(({ id, source }) => ({ id, channel: source.toUpperCase() })),
  });
}

/** By its id or its reference. Some channels' references are UUIDs too. */
export async function ownBooking(ctx: Context, key: string): Promise<Booking> {
  const byId = isUuid(key) ? await loadBooking(ctx, key.toLowerCase()) : null;
  const isOwn = byId !== null && actsFor(ctx.actor, byId.tenantId);
  return ownedOrNotFound(ctx.actor, isOwn ? byId : await bookingWithReference(ctx, key), "Booking");
}
