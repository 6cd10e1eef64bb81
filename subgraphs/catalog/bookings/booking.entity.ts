import {
  type Context,
  column,
  contactColumns,
  contactOf,
  defineEnum,
  defineTable,
  defineTopic,
  type Loader,
  loaderById,
  loaderByParent,
  type RowOf,
  sql,
  type Topic,
  type ValueOf,
} from "#kernel";
import type { BookingContact } from "../../commerce/port";
import { OPERATIONS_AUDIENCE } from "../access";
import type { BookingIdentity } from "../shared/locks";

export const Channel = defineEnum("TourChannel", "Where a tour was sold.", {
  direct: "The tenant's own site, or a checkout here.",
  gyg: "GetYourGuide.",
  viator: "Viator.",
  bokun: "Bókun.",
  tripdotcom: "Trip.com.",
  manual: "Entered by staff.",
});
export type Channel = ValueOf<typeof Channel>;

const OUTCOMES = {
  no_show: "The travellers did not come.",
  completed: "The tour was given.",
  done: "The tour was given and its paperwork is closed.",
};

export const Outcome = defineEnum("TourBookingOutcome", "How a booking ended.", OUTCOMES);
export type Outcome = ValueOf<typeof Outcome>;

export const BookingStatus = defineEnum(
  "TourBookingStatus",
  "What a booking needs from operations. The first that fits applies.",
  {
    cancelled: "Cancelled by its channel, its buyer or staff.",
    ...OUTCOMES,
    updated: "The channel changed it, and no driver has been assigned since.",
    ready: "It has a driver, a package and payment. It may still overbook its departure: see `isOverbooked`.",
    attention: "It has no package, it overbooks its departure, or its date has come.",
    new: "None of the above.",
  },
);
export type BookingStatus = ValueOf<typeof BookingStatus>;

export const Bookings = defineTable("catalog.bookings", {
  id: column.uuid(),
  tenantId: column.uuid(),
  source: column.text().$type<Channel>(),
  reference: column.text(),
  /** Set if it was sold through a checkout. The order then rules its details, and no channel does. */
  orderId: column.uuid().nullable(),
  customerId: column.uuid(),
  // A channel may give no name.
  ...contactColumns("customer", []),
  tourDate: column.date(),
  tourTime: column.text().nullable(),
  adults: column.integer(),
  children: column.integer(),
  currency: column.text(),
  totalPrice: column.bigint(),
  pickupLocation: column.text().nullable(),
  channelMeetingPoint: column.text().nullable(),
  channelNote: column.text().nullable(),
  /** Null until staff edit it, and empty if they cleared it. The same goes for the note. */
  staffMeetingPoint: column.text().nullable(),
  staffNote: column.text().nullable(),
  namedPackageKey: column.text().nullable(),
  externalProductRef: column.text().nullable(),
  itemId: column.uuid().nullable(),
  variantId: column.uuid().nullable(),
  packageSetByStaff: column.boolean(),
  departureId: column.uuid().nullable(),
  isOverbooked: column.boolean(),
  isCancelled: column.boolean(),
  isPaid: column.boolean(),
  outcome: column.text().$type<Outcome>().nullable(),
  driverId: column.integer().nullable(),
  /** The latest of its events, by their own times. */
  lastEventId: column.uuid().nullable(),
  lastEventType: column.text().nullable(),
  /** What `lastEventId` was when a driver was last assigned. */
  assignedEventId: column.uuid().nullable(),
  /** When the seller moved its departure. */
  movedAt: column.datetime().nullable(),
  /** Release 0.1.0 sold a party for one sum. These are its variant's prices at the upgrade, by which that is shared. */
  formerPrices: column.json<{ readonly adult: number; readonly child: number }>().nullable(),
  status: column.text().$type<BookingStatus>(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
  turn: column.bigint().generated("always as identity").lazy(),
});
export type Booking = RowOf<typeof Bookings>;

/** What every booking starts with. */
export const BLANK_BOOKING = {
  orderId: null,
  customerPhone: null,
  customerLocale: null,
  pickupLocation: null,
  channelMeetingPoint: null,
  channelNote: null,
  staffMeetingPoint: null,
  staffNote: null,
  namedPackageKey: null,
  externalProductRef: null,
  itemId: null,
  variantId: null,
  packageSetByStaff: false,
  departureId: null,
  isOverbooked: false,
  isCancelled: false,
  outcome: null,
  driverId: null,
  lastEventId: null,
  lastEventType: null,
  assignedEventId: null,
  movedAt: null,
  formerPrices: null,
  status: "new",
} as const satisfies Partial<Booking>;

export const loadBooking: Loader<Booking | null> = loaderById(Bookings);
export const loadBookingsOfOrder: Loader<readonly Booking[]> = loaderByParent(
  Bookings,
  "orderId",
  sql`tour_date, tour_time, id`,
);

export function bookingByReference(
  ctx: Context,
  { tenantId, source, reference }: Pick<Booking, keyof BookingIdentity>,
): Promise<Booking | null> {
  return ctx.findOne(Bookings, { tenantId, source, reference });
}

export interface BookingChange {
  readonly bookingId: string;
  readonly channel: Channel;
  readonly reference: string;
  readonly tourDate: string;
  readonly status: BookingStatus;
}

export const bookingChanged: Topic<BookingChange> = defineTopic("tour_booking.changed", {
  ...OPERATIONS_AUDIENCE,
  tell: ({ bookingId, reference, tourDate, status }) => ({
    summary: `Tour booking ${reference} for ${tourDate}: ${status.toLowerCase().replace("_", " ")}`,
    subject: { type: "TourBooking", id: bookingId },
  }),
});

export async function contactOfBooking(ctx: Context, id: string): Promise<BookingContact | null> {
  const booking = await loadBooking(ctx, id);
  return booking && { ...contactOf("customer", booking), isFromChannel: booking.source !== "manual" };
}

export function isPrepaid({ source, orderId }: Pick<Booking, "source" | "orderId">): boolean {
  return Boolean(orderId) || (source !== "direct" && source !== "manual");
}
