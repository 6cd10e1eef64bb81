import type { z } from "zod";
import {
  addDays,
  type Context,
  calendarDate,
  datesIn,
  defineInput,
  id,
  integer,
  type Offer,
  type OfferItem,
  optional,
  type Placement,
  sql,
} from "#kernel";
import type { RatedNight } from "../availability/price";
import { stayGoods } from "../availability/price";
import type { BookedRoom } from "../availability/quote";
import { LONGEST_STAY, nightCount, rateRooms, requireFutureStay, type StayDates } from "../availability/quote";
import { type Cell, stockLevels, tooFewRooms } from "../availability/stock";
import { propertyOf } from "../properties/find-properties";
import type { Property } from "../properties/property.entity";
import { arrivalOf, termsOf } from "../reservations/penalties";
import { type RoomType, RoomTypes } from "../rooms/room.entity";
import { keyIs, selectRows } from "../shared/rows";
import type { RoomHold } from "./hold.entity";

export const RoomStockInput = defineInput("RoomStockInput", "One hotel room for some nights.", {
  roomTypeId: id.describe("The room type."),
  ratePlanId: id.describe("The rate plan."),
  checkIn: calendarDate.describe("The date of arrival."),
  checkOut: calendarDate.describe("The date of departure."),
  adults: integer(1, 50).describe("How many adults."),
  children: optional(integer(0, 50)).describe("How many children; none if left out."),
});
export type RoomStockInput = z.output<typeof RoomStockInput>;

export interface RoomOffer extends Offer, StayDates, Pick<RoomHold, "booking" | "keptNights"> {
  readonly items: readonly [OfferItem];
  readonly property: Property;
}

/** A pool is one room type on one night. */
export function poolIdOf({ roomTypeId, date }: Cell): string {
  return `${roomTypeId} ${date}`;
}

export function cellOf(poolId: string): Cell {
  const [roomTypeId = "", date = ""] = poolId.split(" ");
  return { roomTypeId, date };
}

/** A type can be named by its number as well as its id. */
async function typeOnSale(ctx: Context, key: string): Promise<RoomType | undefined> {
  const isOnSale = sql`active and (select active from stays.properties where id = property_id)`;
  return (await selectRows(ctx, RoomTypes, sql`${keyIs(RoomTypes, key)} and ${isOnSale}`))[0];
}

export async function locateRoom(ctx: Context, wanted: RoomStockInput): Promise<Placement | null> {
  const type = await typeOnSale(ctx, wanted.roomTypeId);
  if (!type) return null;
  // A stay that is too long is left for the offer to refuse by name.
  const nights =
    nightCount(wanted) > LONGEST_STAY ? [] : datesIn({ from: wanted.checkIn, to: addDays(wanted.checkOut, -1) });
  const pools = nights.map((date) => ({ id: poolIdOf({ roomTypeId: type.id, date }) }));
  return { tenantId: type.tenantId, productId: type.id, pools };
}

/** All of an offer but its item. `taken` are those of its nights for which it needs a room. */
export async function stayOffer(
  ctx: Context,
  property: Property,
  { checkIn, checkOut }: StayDates,
  booking: { readonly rooms: BookedRoom[]; readonly nights: RatedNight[] },
  taken: readonly RatedNight[],
): Promise<Omit<RoomOffer, "items">> {
  const [first] = booking.rooms as [BookedRoom];
  const levels = taken.length > 0 ? await stockLevels(ctx, property, taken) : [];
  // An offer takes one place from each pool, so any more rooms that it needs on a night come off what is left.
  const pools = levels.map((level) => ({
    id: poolIdOf(level),
    name: "a night's rooms",
    capacity: level.usable,
    left: level.available - level.wanted + 1,
  }));
  const takenDates = new Set(taken.map(({ date }) => date));
  return {
    ...arrivalOf(checkIn, property.timezone),
    tenantId: property.tenantId,
    productId: first.roomTypeId,
    currency: property.currency,
    pools,
    units: Math.ceil(taken.length / 7),
    unitName: "started week of a room",
    terms: termsOf(ctx, first),
    soldOut: (left, { id }) =>
      tooFewRooms(
        cellOf(id),
        left + (levels.find((level) => poolIdOf(level) === id && level.wanted > 1)?.available ?? 0),
      ),
    property,
    checkIn,
    checkOut,
    booking,
    keptNights: booking.nights.map(({ date }) => date).filter((date) => !takenDates.has(date)),
  };
}

export async function offerRoom(ctx: Context, wanted: RoomStockInput): Promise<RoomOffer | null> {
  const type = await typeOnSale(ctx, wanted.roomTypeId);
  if (!type) return null;
  const { checkIn, checkOut } = wanted;
  const property = await propertyOf(ctx, type);
  requireFutureStay(ctx, property, wanted);
  const booking = await rateRooms(ctx, property, wanted, [wanted]);
  const { prices, countsAs } = stayGoods(property, booking.rooms, booking.nights);
  return {
    ...(await stayOffer(ctx, property, wanted, booking, booking.nights)),
    countsAs,
    items: [{ description: `${property.name}, ${type.name}, ${checkIn} to ${checkOut}`, prices }],
  };
}
