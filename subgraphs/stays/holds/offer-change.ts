import type { Context, Failure, Replacing } from "#kernel";
import { conflict, datesIn, groupBy, invalidField } from "#kernel";
import type { RatedNight } from "../availability/price";
import { stayGoods } from "../availability/price";
import type { BookedRoom, NamedRoom, StayDates, WantedRoom } from "../availability/quote";
import { findRooms, requireFutureStay, requireStayLength } from "../availability/quote";
import { propertyOf } from "../properties/find-properties";
import type { Property } from "../properties/property.entity";
import { withTerms } from "../reservations/desk-price";
import { termsOf } from "../reservations/penalties";
import type { Reservation } from "../reservations/reservation.entity";
import { loadNights, Reservations } from "../reservations/reservation.entity";
import { bookedAs } from "../reservations/stay";
import { today } from "../shared/dates";
import { agreedPartsOf } from "./agreed-parts";
import type { RoomOffer, RoomStockInput } from "./offer-room";
import { poolIdOf, stayOffer } from "./offer-room";
import type { Former } from "./rate-change";
import { isSameRoom, matchRooms, rateChange } from "./rate-change";

/** What the desk changes of a stay, which can have several rooms. What is left out stays. */
export interface StayChange extends Partial<StayDates> {
  readonly rooms?: readonly WantedRoom[];
}

export function requireChangeable({ status }: Reservation): void {
  if (status !== "confirmed" && status !== "checked_in")
    throw conflict("RESERVATION_INVALID_STATE", `The reservation is ${status} and cannot be changed`, { status });
}

export function onlyDepartureChanges(): Failure {
  return conflict(
    "RESERVATION_INVALID_STATE",
    "After check-in only the departure date can change; move the guest to change rooms",
  );
}

function requireGoodDates(ctx: Context, property: Property, dates: StayDates, { reservation, nights }: Former): void {
  if (dates.checkIn === reservation.checkIn) requireStayLength(dates);
  else requireFutureStay(ctx, property, dates);
  if (reservation.status !== "checked_in" || dates.checkOut === reservation.checkOut) return;
  if (dates.checkOut < today(ctx, property)) throw invalidField("input.checkOut", "must not be in the past");
  if (nights.some(({ date, posted }) => posted && date >= dates.checkOut))
    throw invalidField("input.checkOut", "must come after the nights that are already charged");
}

/** The nights that need a room which the stay does not have. A guest who has overstayed has theirs until tonight. */
export function nightsToTake(
  ctx: Context,
  property: Property,
  wanted: readonly RatedNight[],
  { reservation, nights }: Former,
): RatedNight[] {
  const { status, checkOut, rooms } = reservation;
  const now = today(ctx, property);
  const overstayed = status === "checked_in" && checkOut < now ? datesIn({ from: checkOut, to: now }) : [];
  const own = [...nights, ...overstayed.flatMap((date) => rooms.map(({ roomTypeId }) => ({ roomTypeId, date })))];
  const unused = groupBy(own, poolIdOf);
  return wanted.filter((night) => !unused.get(poolIdOf(night))?.pop());
}

function asChange(wanted: RoomStockInput | StayChange, { rooms }: Reservation): StayChange {
  if (!("roomTypeId" in wanted)) return wanted;
  if (rooms.length > 1)
    throw conflict(
      "CHANGE_NOT_ALLOWED",
      "The reservation has several rooms, so only the hotel can change it, with updateHotelReservation",
    );
  return { ...wanted, rooms: [wanted] };
}

export async function offerChange(
  ctx: Context,
  wanted: RoomStockInput | StayChange,
  { bookingId, isRepriced }: Replacing,
): Promise<RoomOffer | null> {
  const reservation = await ctx.findOne(Reservations, bookedAs([bookingId]));
  if (!reservation) return null;
  requireChangeable(reservation);
  const [property, booked] = await Promise.all([propertyOf(ctx, reservation), loadNights(ctx, reservation.id)]);
  const former = { reservation, nights: booked };
  const {
    checkIn = reservation.checkIn,
    checkOut = reservation.checkOut,
    rooms: given = reservation.rooms,
  } = asChange(wanted, reservation);
  const dates = { checkIn, checkOut };
  const isInHouse = reservation.status === "checked_in";
  if (isInHouse && (checkIn !== reservation.checkIn || isRepriced)) throw onlyDepartureChanges();
  requireGoodDates(ctx, property, dates, former);

  const [named, book] = await Promise.all([
    findRooms(ctx, property, dates, given),
    ctx.ports.pricing.bookOf(ctx, property.tenantId),
  ]);
  const hasSameRooms =
    named.length === reservation.rooms.length &&
    named.every(({ room }, position) => isSameRoom(room, reservation.rooms[position] as BookedRoom));
  if (isInHouse && !hasSameRooms) throw onlyDepartureChanges();
  const matches = matchRooms(
    named.map(({ room }) => room),
    reservation.rooms,
  );
  const nights = named.flatMap((own, position) =>
    rateChange(ctx, { property, dates, named: own, position, formerPosition: matches[position], isRepriced }, former),
  );
  // A room that stays on its plan keeps the terms that it was sold with.
  const soldUnder = ({ ratePlanId }: BookedRoom, position: number): BookedRoom | undefined =>
    [reservation.rooms[matches[position] ?? position]].find((before) => before?.ratePlanId === ratePlanId);
  const rooms = named.map(({ room }, position) => {
    const before = soldUnder(room, position);
    return before
      ? {
          ...before,
          ...room,
          roomId: before.roomId,
          cancellationPolicy: before.cancellationPolicy,
          terms: termsOf(ctx, before),
        }
      : withTerms(ctx, book, property, room);
  });

  const isOnlyReordered =
    rooms.length === reservation.rooms.length &&
    matches.every(
      (former, position) =>
        former !== undefined && isSameRoom(rooms[position] as BookedRoom, reservation.rooms[former] as BookedRoom),
    );
  const taken = nightsToTake(ctx, property, nights, former);
  const { prices, countsAs } = stayGoods(property, rooms, nights);
  const { type } = named[0] as NamedRoom;
  const what = reservation.orderId ? `${property.name}, ${type.name}` : property.name;
  const marked = prices.map((price, index) => ({ ...price, ...nights[index]?.keeping }));
  return {
    ...(await stayOffer(ctx, property, dates, { rooms, nights }, taken)),
    countsAs,
    items: [{ description: `${what}, ${checkIn} to ${checkOut}`, prices: marked }],
    keepsTerms: matches[0] === 0 || (matches[0] === undefined && soldUnder(rooms[0] as BookedRoom, 0) !== undefined),
    isUnchanged: isOnlyReordered && checkIn === reservation.checkIn && checkOut === reservation.checkOut,
    agreedParts: agreedPartsOf(reservation, booked),
    // Release 0.1.0 let the desk change a bought stay without its line.
    agreedDescription:
      named[0]?.type.id === reservation.rooms[0]?.roomTypeId
        ? `${what}, ${reservation.checkIn} to ${reservation.checkOut}`
        : undefined,
  };
}
