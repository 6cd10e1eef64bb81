// Which of a changed stay's nights it already has, and the rates of the others.

import type { Context, ListPrice } from "#kernel";
import { addDays, datesIn, isStaffOf } from "#kernel";
import type { RatedNight } from "../availability/price";
import type { BookedRoom, NamedRoom, StayDates } from "../availability/quote";
import {
  nightCount,
  nightsOf,
  requireFit,
  requireOnSale,
  requireUnrestricted,
  restrictionOn,
  tooShort,
} from "../availability/quote";
import type { Property } from "../properties/property.entity";
import { partySupplement } from "../rates/occupancy";
import type { Night, Reservation } from "../reservations/reservation.entity";

export interface ChangedNight extends RatedNight {
  /** Set if it stays at its price. */
  readonly keeping?: Pick<ListPrice, "kept" | "formerUnit" | "partyChange">;
}

export interface Former {
  readonly reservation: Reservation;
  readonly nights: readonly Night[];
}

type Likeness = (one: BookedRoom, other: BookedRoom) => boolean;

const hasSamePlan: Likeness = (one, other) =>
  one.roomTypeId === other.roomTypeId && one.ratePlanId === other.ratePlanId;
const hasSameParty: Likeness = (one, other) => one.adults === other.adults && one.children === other.children;
export const isSameRoom: Likeness = (one, other) => hasSamePlan(one, other) && hasSameParty(one, other);

/** For each wanted room, the place of the booked one that it carries on, if any. A list need not keep their order. */
export function matchRooms(wanted: readonly BookedRoom[], booked: readonly BookedRoom[]): (number | undefined)[] {
  const matches = wanted.map((): number | undefined => undefined);
  for (const isLike of [isSameRoom, hasSamePlan])
    for (const [position, room] of wanted.entries()) {
      const free = [position, ...booked.keys()].find(
        (own) => booked[own] && !matches.includes(own) && isLike(room, booked[own]),
      );
      matches[position] ??= free;
    }
  return matches;
}

interface RoomChange {
  readonly property: Property;
  readonly dates: StayDates;
  readonly named: NamedRoom;
  readonly position: number;
  readonly formerPosition: number | undefined;
  readonly isRepriced: boolean;
}

/** Only what is added must be on sale. A buyer cannot get round a least stay by booking more and giving some back. */
function requireSaleable(
  ctx: Context,
  { property, dates, named, position }: RoomChange,
  kept: ReadonlySet<string>,
  former: Reservation,
): void {
  if (kept.size < nightCount(dates)) {
    requireOnSale(property, named);
    requireUnrestricted(restrictionOn(named.days, kept), position);
  }
  const [arrival] = named.days;
  const isShortened = nightCount(dates) < Math.min(nightCount(former), arrival?.minLos ?? 0);
  if (arrival && isShortened && !isStaffOf(ctx, property.tenantId)) requireUnrestricted(tooShort(arrival), position);
}

/** A night that stays keeps its rate. For another party, only the supplement for that party changes. */
export function rateChange(ctx: Context, change: RoomChange, { reservation, nights }: Former): ChangedNight[] {
  const { property, dates, named, position, formerPosition, isRepriced } = change;
  const { room, plan, days } = named;
  const before = reservation.rooms[formerPosition ?? -1];
  const wanted = datesIn({ from: dates.checkIn, to: addDays(dates.checkOut, -1) });
  const kept = new Map(
    nights
      .filter((night) => night.position === formerPosition && wanted.includes(night.date))
      .map((night) => [night.date, night]),
  );
  const isSameParty = before !== undefined && hasSameParty(room, before);
  if (isRepriced) requireOnSale(property, named);
  if (!isSameParty) requireFit(named, position);
  requireSaleable(ctx, change, new Set(kept.keys()), reservation);

  const today = new Map(nightsOf(plan, room, days, position).map((night) => [night.date, night]));
  const supplementOf = (party: BookedRoom): number => partySupplement(plan.occupancyPrices, party);
  const partyChange =
    before && !isSameParty
      ? { supplement: supplementOf(room) - supplementOf(before), formerAdults: before.adults }
      : undefined;
  return wanted.map((date) => {
    const night = kept.get(date);
    if (!night || isRepriced) return today.get(date) as RatedNight;
    const keeping = { kept: 1, formerUnit: night.position, partyChange };
    return { position, date, roomTypeId: night.roomTypeId, rate: night.rate, keeping };
  });
}
