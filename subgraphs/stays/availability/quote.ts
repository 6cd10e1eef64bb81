import { type Context, invalidField, notFound, type Page, type PageRequest, refused, type Sql, sql } from "#kernel";
import { sumOf } from "../amounts";
import { addDays, datesIn, daysBetween, tonight } from "../dates";
import { listRows, type Order } from "../lists";
import { findPromo } from "../offers/use-offers";
import type { Property } from "../properties/property.entity";
import { type CancellationPolicy, type Rate, RatePlans, rateCalendar } from "../rates/rate.entity";
import { type RoomType, RoomTypes } from "../rooms/room.entity";
import { isNamedBy, selectRows } from "../rows";
import { type PricedNight, priceNights, type RatedNight } from "./price";
import { type Cell, stockLevels } from "./stock";

const LONGEST_STAY = 365;

export interface StayDates {
  readonly checkIn: string;
  readonly checkOut: string;
}

export interface WantedRoom {
  readonly roomTypeId: string;
  readonly ratePlanId: string;
  readonly adults: number;
  readonly children?: number;
}

export interface BookedRoom extends Required<WantedRoom> {
  readonly cancellationPolicy: CancellationPolicy;
  /** Set at check-in. */
  readonly roomId: string | null;
}

export function nightCount({ checkIn, checkOut }: StayDates): number {
  return daysBetween(checkIn, checkOut);
}

export function cellsOf(roomTypeId: string, { checkIn, checkOut }: StayDates): Cell[] {
  return datesIn({ from: checkIn, to: addDays(checkOut, -1) }).map((date) => ({ roomTypeId, date }));
}

export function requireStayLength(dates: StayDates): void {
  if (nightCount(dates) < 1) throw invalidField("input.checkIn", "must be before the check-out date");
  if (nightCount(dates) > LONGEST_STAY)
    throw invalidField("input.checkOut", `must make a stay of at most ${LONGEST_STAY} nights`);
}

export function requireFutureStay(ctx: Context, property: Property, dates: StayDates): void {
  requireStayLength(dates);
  if (dates.checkIn < tonight(ctx, property)) throw invalidField("input.checkIn", "must not be in the past");
}

/** Why a stay cannot be sold, if so. `days` runs from arrival to departure; the first `kept` nights are already the guest's. */
function restrictionOn(days: readonly Rate[], kept = 0): string | null {
  const [arrival, departure, nights] = [days[0], days.at(-1), days.length - 1];
  if (kept === 0 && arrival?.cta) return `Arrivals are closed on ${arrival.date}`;
  if (kept === 0 && arrival?.minLos && nights < arrival.minLos)
    return `A stay from ${arrival.date} must be at least ${arrival.minLos} nights`;
  if (arrival?.maxLos && nights > arrival.maxLos)
    return `A stay from ${arrival.date} must be at most ${arrival.maxLos} nights`;
  if (departure?.ctd) return `Departures are closed on ${departure.date}`;
  const closed = days.slice(kept, -1).find((day) => day.closed);
  return closed ? `The night of ${closed.date} is closed` : null;
}

type Tariff = (roomTypeId: string, ratePlanId: string) => Rate[];

async function tariffFor(ctx: Context, property: Property, { checkIn, checkOut }: StayDates): Promise<Tariff> {
  const rates = await selectRows(
    ctx,
    rateCalendar(property.id, { from: checkIn, to: checkOut }),
    sql`true`,
    sql`order by date`,
  );
  return (roomTypeId, ratePlanId) =>
    rates.filter((rate) => rate.roomTypeId === roomTypeId && rate.ratePlanId === ratePlanId);
}

function nightsOf(days: readonly Rate[], position: number): RatedNight[] {
  return days.slice(0, -1).map(({ roomTypeId, date, amount }) => ({ position, roomTypeId, date, rate: amount }));
}

/** Finds the rooms' rates, and refuses what their restrictions or sizes do not allow. Stock is not looked at. */
export async function rateRooms(
  ctx: Context,
  property: Property,
  dates: StayDates,
  wanted: readonly WantedRoom[],
  kept = 0,
): Promise<{ rooms: BookedRoom[]; nights: RatedNight[] }> {
  const types = await selectRows(ctx, RoomTypes, sql`property_id = ${property.id}`);
  const plans = await selectRows(ctx, RatePlans, sql`property_id = ${property.id}`);
  const tariff = await tariffFor(ctx, property, dates);
  const rated = wanted.map(({ roomTypeId, ratePlanId, adults, children = 0 }, position) => {
    const type = types.find((row) => isNamedBy(row, roomTypeId));
    const plan = plans.find((row) => isNamedBy(row, ratePlanId));
    if (!type || !plan) throw notFound(type ? "Rate plan" : "Room type");
    if (!(property.active && type.active && plan.active))
      throw refused("NOT_ON_SALE", `${type.name} is not on sale under ${plan.name}`);
    if (kept === 0 && adults + children > type.maxOccupancy)
      throw invalidField(
        `input.rooms.${position}.adults`,
        `and children must be at most ${type.maxOccupancy} in this room type`,
      );
    const days = tariff(type.id, plan.id);
    const restriction = restrictionOn(days, kept);
    if (restriction) throw refused("STAY_RESTRICTED", restriction, { room: position });
    return {
      room: {
        roomTypeId: type.id,
        ratePlanId: plan.id,
        adults,
        children,
        cancellationPolicy: plan.cancellationPolicy,
        roomId: null,
      },
      nights: nightsOf(days, position),
    };
  });
  return { rooms: rated.map(({ room }) => room), nights: rated.flatMap(({ nights }) => nights) };
}

export interface Search extends StayDates {
  readonly adults?: number;
  readonly children?: number;
  readonly promoCode?: string;
}

export interface RoomOffer {
  readonly roomTypeId: string;
  readonly available: number;
  readonly rates: readonly {
    ratePlanId: string;
    currency: string;
    total: number;
    nights: (PricedNight & { currency: string })[];
  }[];
}

function fitting({ id, active }: Property, { adults = 1, children = 0 }: Search): Sql {
  return sql`property_id = ${id} and active and ${active} and max_occupancy >= ${adults + children}`;
}

/** Each type with the plans that could be booked, and what they would cost. */
async function offersOf(
  ctx: Context,
  property: Property,
  search: Search,
  types: readonly RoomType[],
): Promise<(RoomType & RoomOffer)[]> {
  requireFutureStay(ctx, property, search);
  const { id, currency } = property;
  const [promo, plans, tariff] = await Promise.all([
    findPromo(ctx, property, search.promoCode, nightCount(search)),
    selectRows(ctx, RatePlans, sql`property_id = ${id} and active`, sql`order by number`),
    tariffFor(ctx, property, search),
  ]);
  const levels = await stockLevels(
    ctx,
    property,
    types.flatMap((type) => cellsOf(type.id, search)),
  );
  return types.map((type) => ({
    ...type,
    roomTypeId: type.id,
    available: Math.min(...levels.filter((level) => level.roomTypeId === type.id).map((level) => level.available)),
    rates: plans.flatMap((plan) => {
      const days = tariff(type.id, plan.id);
      if (restrictionOn(days)) return [];
      const nights = priceNights(nightsOf(days, 0), property, promo).map((night) => ({ ...night, currency }));
      return [{ ratePlanId: plan.id, currency, nights, total: sumOf(nights, (night) => night.total) }];
    }),
  }));
}

/** Every room type that fits the party. */
export async function searchRooms(ctx: Context, property: Property, search: Search): Promise<RoomOffer[]> {
  return offersOf(
    ctx,
    property,
    search,
    await selectRows(ctx, RoomTypes, fitting(property, search), sql`order by number`),
  );
}

export async function pageOfOffers(
  ctx: Context,
  property: Property,
  search: Search,
  page: PageRequest,
  order?: Order,
): Promise<Page<RoomType & RoomOffer>> {
  const types = await listRows(ctx, RoomTypes, fitting(property, search), page, order);
  return { ...types, nodes: await offersOf(ctx, property, search, types.nodes) };
}
