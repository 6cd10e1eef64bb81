import type { BookingFacts, Context } from "#kernel";
import { addDays, instantIn } from "#kernel";
import type { Booking } from "../bookings/booking.entity";
import { isPrepaid, loadBooking } from "../bookings/booking.entity";
import { zoneOf } from "../shared/calendar";
import { loadTour } from "../tours/tour.entity";
import type { Departure } from "./departure.entity";
import { loadDeparture, loadDepartureHold } from "./departure.entity";
import { describePlaces } from "./offer-places";

/** A channel's booking need not be on a departure. */
function unplacedFacts(booking: Booking, tourName: string | undefined, timezone: string): BookingFacts {
  const { id, tourDate, tourTime, adults, children, reference } = booking;
  return {
    id,
    name: tourName ?? reference,
    detail: `× ${adults + children}`,
    startsAt: instantIn(tourDate, tourTime ?? "00:00", timezone),
    endsAt: instantIn(addDays(tourDate, 1), "00:00", timezone),
    timezone,
    allDay: tourTime === null,
  };
}

/** A tour's length is known only in days, so it ends at a midnight. */
function placedFacts(
  id: string,
  departure: Departure,
  party: Pick<Booking, "adults" | "children">,
  timezone: string,
): BookingFacts {
  const { tourName, offer: variant, date, startsAt, status } = departure;
  return {
    id,
    name: variant && tourName,
    detail: variant && `${party.adults + party.children} × ${variant.name}`,
    description: variant ? describePlaces(departure, party) : undefined,
    startsAt,
    endsAt: instantIn(addDays(date, variant?.durationDays ?? 1), "00:00", timezone),
    timezone,
    calledOff: status === "cancelled",
  };
}

function payeeOf(booking: Booking): BookingFacts["paidTo"] {
  return isPrepaid(booking) ? "channel" : "seller";
}

export async function tourFacts(ctx: Context, id: string): Promise<BookingFacts[]> {
  const [held, booking] = await Promise.all([loadDepartureHold(ctx, id), loadBooking(ctx, id)]);
  const own = booking ?? held;
  if (!own) return [];
  const [departure, timezone] = await Promise.all([
    loadDeparture(ctx, own.departureId ?? ""),
    zoneOf(ctx, own.tenantId),
  ]);
  const standing = {
    reference: booking?.reference ?? null,
    used: Boolean(booking?.outcome),
    movedAt: booking?.movedAt,
    paidTo: booking?.isPaid && !booking.orderId ? payeeOf(booking) : undefined,
  };
  if (departure) return [{ ...placedFacts(id, departure, own, timezone), ...standing }];
  return booking
    ? [{ ...unplacedFacts(booking, (await loadTour(ctx, booking.itemId ?? ""))?.name, timezone), ...standing }]
    : [];
}
