import type { Terms } from "#kernel";
import { type Context, daysBetween, invalidField, notFound, refused, sql } from "#kernel";
import type { Property } from "../properties/property.entity";
import { partySupplement } from "../rates/occupancy";
import type { RatePlan } from "../rates/rate.entity";
import { type CancellationPolicy, type Rate, RatePlans, rateCalendar } from "../rates/rate.entity";
import type { RoomType } from "../rooms/room.entity";
import { RoomTypes } from "../rooms/room.entity";
import { tonight } from "../shared/dates";
import { isNamedBy, selectRows } from "../shared/rows";
import type { RatedNight } from "./price";

export const LONGEST_STAY = 365;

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
  /** Read it with `termsOf`. */
  readonly terms?: Terms;
  /** Set at check-in. */
  readonly roomId: string | null;
}

export function nightCount({ checkIn, checkOut }: StayDates): number {
  return daysBetween(checkIn, checkOut);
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

export type DayRate = Pick<Rate, "date" | "amount" | "minLos" | "maxLos" | "cta" | "ctd" | "closed">;

/** Why a stay cannot be sold, if so. `days` runs from arrival to departure. A rule on a night that is `kept` does not count. */
export function restrictionOn(days: readonly DayRate[], kept?: ReadonlySet<string>): string | null {
  const [arrival, departure, nights] = [days[0], days.at(-1), days.length - 1];
  const isNew = (day: DayRate | undefined): boolean => !kept?.has(day?.date ?? "");
  if (arrival?.cta && isNew(arrival)) return `Arrivals are closed on ${arrival.date}`;
  if (arrival?.minLos && nights < arrival.minLos && isNew(arrival)) return tooShort(arrival);
  if (arrival?.maxLos && nights > arrival.maxLos)
    return `A stay from ${arrival.date} must be at most ${arrival.maxLos} nights`;
  if (departure?.ctd && isNew(days.at(-2))) return `Departures are closed on ${departure.date}`;
  const closed = days.slice(0, -1).find((day) => day.closed && isNew(day));
  return closed ? `The night of ${closed.date} is closed` : null;
}

export function tooShort({ date, minLos }: DayRate): string {
  return `A stay from ${date} must be at least ${minLos} nights`;
}

/** Reads each pair's rates once. The whole calendar would be every type times every plan. */
function tariffFor(
  ctx: Context,
  property: Property,
  { checkIn, checkOut }: StayDates,
): (roomTypeId: string, ratePlanId: string) => Promise<Rate[]> {
  const calendar = rateCalendar(property.id, { from: checkIn, to: checkOut });
  const known = new Map<string, Rate[]>();
  return async (roomTypeId, ratePlanId) => {
    const pair = sql`room_type_id = ${roomTypeId} and rate_plan_id = ${ratePlanId}`;
    const rates = known.get(roomTypeId + ratePlanId) ?? (await selectRows(ctx, calendar, pair, sql`order by date`));
    known.set(roomTypeId + ratePlanId, rates);
    return rates;
  };
}

export function nightsOf(plan: RatePlan, room: WantedRoom, days: readonly DayRate[], position: number): RatedNight[] {
  const supplement = partySupplement(plan.occupancyPrices, room);
  const { roomTypeId } = room;
  return days
    .slice(0, -1)
    .map(({ date, amount }) => ({ position, roomTypeId, date, rate: Math.max(0, amount + supplement) }));
}

/** A wanted room with the rows that it names. */
export interface NamedRoom {
  readonly room: BookedRoom;
  readonly type: RoomType;
  readonly plan: RatePlan;
  /** From arrival to departure. None if its plan is retired. */
  readonly days: readonly Rate[];
}

export async function findRooms(
  ctx: Context,
  property: Property,
  dates: StayDates,
  wanted: readonly WantedRoom[],
): Promise<NamedRoom[]> {
  const [types, plans] = await Promise.all([
    selectRows(ctx, RoomTypes, sql`property_id = ${property.id}`),
    selectRows(ctx, RatePlans, sql`property_id = ${property.id}`),
  ]);
  const tariff = tariffFor(ctx, property, dates);
  const named: NamedRoom[] = [];
  for (const { roomTypeId, ratePlanId, adults, children = 0 } of wanted) {
    const type = types.find((row) => isNamedBy(row, roomTypeId));
    const plan = plans.find((row) => isNamedBy(row, ratePlanId));
    if (!type || !plan) throw notFound(type ? "Rate plan" : "Room type");
    const { cancellationPolicy } = plan;
    const room = { roomTypeId: type.id, ratePlanId: plan.id, adults, children, cancellationPolicy, roomId: null };
    named.push({ room, type, plan, days: await tariff(type.id, plan.id) });
  }
  return named;
}

export function requireOnSale(property: Property, { type, plan }: NamedRoom): void {
  if (!(property.active && type.active && plan.active))
    throw refused("NOT_ON_SALE", `${type.name} is not on sale under ${plan.name}`);
}

export function requireFit({ room, type }: NamedRoom, position: number): void {
  if (room.adults + room.children > type.maxOccupancy)
    throw invalidField(
      `input.rooms.${position}.adults`,
      `and children must be at most ${type.maxOccupancy} in this room type`,
    );
}

export function requireUnrestricted(restriction: string | null, position: number): void {
  if (restriction) throw refused("STAY_RESTRICTED", restriction, { room: position });
}

/** Finds the rooms' rates, and refuses what their restrictions or sizes do not allow. Stock is not looked at. */
export async function rateRooms(
  ctx: Context,
  property: Property,
  dates: StayDates,
  wanted: readonly WantedRoom[],
): Promise<{ rooms: BookedRoom[]; nights: RatedNight[] }> {
  const named = await findRooms(ctx, property, dates, wanted);
  for (const [position, own] of named.entries()) {
    requireOnSale(property, own);
    requireFit(own, position);
    requireUnrestricted(restrictionOn(own.days), position);
  }
  const nights = named.flatMap(({ plan, room, days }, position) => nightsOf(plan, room, days, position));
  return { rooms: named.map(({ room }) => room), nights };
}
