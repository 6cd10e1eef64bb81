import type { Booking } from "../bookings/booking.entity";
import type { EventDetails, EventType, IngestEvent } from "./event.entity";

type Reported = Pick<IngestEvent, "id" | "type" | "eventTime" | "details">;
export type Derived = EventDetails & Pick<Booking, "isCancelled" | "lastEventId" | "lastEventType">;

const RANK: Readonly<Record<EventType, number>> = { created: 0, updated: 1, cancelled: 2 };

/** What a booking's events add up to. The order in which they are given makes no difference. */
export function deriveBooking(events: readonly [Reported, ...Reported[]]): Derived {
  const history = events.toSorted(
    (first, second) => first.eventTime.getTime() - second.eventTime.getTime() || RANK[first.type] - RANK[second.type],
  );
  const last = history.at(-1) ?? events[0];
  // Naming the product is optional, so an event that leaves it out does not unmap the booking.
  const product = history.findLast(({ details }) => details.namedPackageKey || details.externalProductRef) ?? last;
  return {
    ...last.details,
    namedPackageKey: product.details.namedPackageKey,
    externalProductRef: product.details.externalProductRef,
    isCancelled: history.findLast(({ type }) => type !== "updated")?.type === "cancelled",
    lastEventId: last.id,
    lastEventType: last.type,
  };
}
