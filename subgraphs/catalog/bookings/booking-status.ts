import type { Booking, BookingStatus } from "./booking.entity";

type StatusFacts = Pick<
  Booking,
  | "isCancelled"
  | "outcome"
  | "lastEventId"
  | "lastEventType"
  | "assignedEventId"
  | "driverId"
  | "itemId"
  | "isPaid"
  | "isOverbooked"
  | "tourDate"
>;

/** An old event that arrives late changes nothing, so it does not count. */
function changedSinceAssignment({ lastEventId, lastEventType, assignedEventId }: StatusFacts): boolean {
  return assignedEventId ? lastEventId !== assignedEventId : lastEventType === "updated";
}

/** `today` is the date in the tenant's zone. */
export function statusOf(booking: StatusFacts, today: string): BookingStatus {
  if (booking.isCancelled) return "cancelled";
  if (booking.outcome) return booking.outcome;
  if (changedSinceAssignment(booking)) return "updated";
  if (booking.driverId && booking.itemId && booking.isPaid) return "ready";
  if (!booking.itemId || booking.isOverbooked || booking.tourDate <= today) return "attention";
  return "new";
}
