import { definedOnly } from "#kernel";
import type { Booking } from "../bookings/booking.entity";
import type { BookingDetails, EventDetails, EventType, IngestEvent } from "./event.entity";

type Reported = Pick<IngestEvent, "id" | "type" | "eventTime" | "details">;
export type Derived = BookingDetails & Pick<Booking, "isCancelled" | "lastEventId" | "lastEventType">;

const RANK: Readonly<Record<EventType, number>> = { created: 0, updated: 1, cancelled: 2 };

const NOTHING_SAID = {
  customerName: null,
  customerEmail: null,
  customerPhone: null,
  tourTime: null,
  children: 0,
  pickupLocation: null,
  channelMeetingPoint: null,
  channelNote: null,
  namedPackageKey: null,
  externalProductRef: null,
} satisfies EventDetails;

/** Whether the details have all that no booking can be without. */
export function makesBooking({ tourDate, adults, currency, totalPrice }: EventDetails): boolean {
  return [tourDate, adults, currency, totalPrice].every((detail) => detail !== undefined);
}

/** What a booking's events add up to, in whatever order they are given. Null while they say too little to make one. */
export function deriveBooking(events: readonly [Reported, ...Reported[]]): Derived | null {
  const history = events.toSorted(
    (first, second) => first.eventTime.getTime() - second.eventTime.getTime() || RANK[first.type] - RANK[second.type],
  );
  const last = history.at(-1) ?? events[0];
  let said: EventDetails = { ...NOTHING_SAID };
  for (const { details } of history) {
    // These are two ways to name the one product, so either replaces both.
    if (details.namedPackageKey || details.externalProductRef)
      said = { ...said, namedPackageKey: null, externalProductRef: null };
    said = { ...said, ...definedOnly(details) };
  }
  if (!makesBooking(said)) return null;
  return {
    ...(said as BookingDetails),
    isCancelled: history.findLast(({ type }) => type !== "updated")?.type === "cancelled",
    lastEventId: last.id,
    lastEventType: last.type,
  };
}
