import { DateTime } from "luxon";
import { type BookingPart, penaltyAt, type Start, sumOf, type Terms, type TermsTier } from "#kernel";
import type { CancellationPolicy } from "../rates/rate.entity";
import type { Night, Reservation } from "./reservation.entity";
import type { Stay } from "./stay";

/** With less notice than any tier, the whole price is kept. */
const TIERS: Readonly<Record<CancellationPolicy, readonly TermsTier[]>> = {
  flex: [{ daysAhead: 2, percent: 100 }],
  mod: [
    { daysAhead: 8, percent: 100 },
    { daysAhead: 3, percent: 50 },
  ],
  nrr: [],
};

export function termsOf(policy: CancellationPolicy): Terms {
  return { tiers: TIERS[policy], rule: `room_${policy}` };
}

export function arrivalOf(checkIn: string, timezone: string): Start {
  return { startsAt: DateTime.fromISO(checkIn, { zone: timezone }).toJSDate(), timezone };
}

/** Each room is judged by its own plan, on its price with service and tax. */
export function partsOf(
  rooms: Reservation["rooms"],
  nights: readonly Pick<Night, "position" | "total">[],
): BookingPart[] {
  return rooms.map(({ cancellationPolicy }, position) => ({
    price: sumOf(nights, (night) => (night.position === position ? night.total : 0)),
    terms: termsOf(cancellationPolicy),
  }));
}

export function cancellationPenalty(
  { reservation: { checkIn, rooms }, property }: Stay,
  nights: readonly Night[],
  now: Date,
): number {
  return penaltyAt(partsOf(rooms, nights), arrivalOf(checkIn, property.timezone), now);
}

export function nightsChargedForNoShow({ checkIn, rooms }: Reservation, nights: readonly Night[]): Night[] {
  return nights.filter(({ date, position }) => date === checkIn || rooms[position]?.cancellationPolicy === "nrr");
}
