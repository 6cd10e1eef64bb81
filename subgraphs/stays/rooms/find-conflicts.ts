// Works out which bookings a room type cannot house.
import { type Context, groupBy, type Sql, sql } from "#kernel";
import { stockLevels } from "../availability/stock";
import type { Property } from "../properties/property.entity";
import { today, tonight } from "../shared/dates";
import { outageTouches } from "./outage.entity";
import type { RoomType } from "./room.entity";

export interface Claimant {
  readonly id: string;
  /** Null for a hold. */
  readonly ref: string | null;
  readonly orderId: string | null;
}

/**
 * A row for each room and night that a live booking has of the type, from tonight on. The first to give way is a guest
 * whose own room is out of order, then a hold, then a guest who has not arrived.
 */
function claimsOn(ctx: Context, property: Property, roomTypeId: string): Sql {
  const first = tonight(ctx, property);
  return sql`(
    select reservations.id, ref, order_id, date, reservations.number, case
      when status = 'confirmed' then 2
      when exists (
        select from stays.rooms join stays.room_outages on room_id = rooms.id
        where rooms.reservation_id = reservations.id and rooms.room_type_id = ${roomTypeId} and ${outageTouches(sql`nights.date`)}) then 0
      else 3 end as priority
    from stays.room_nights as nights join stays.reservations on reservations.id = nights.reservation_id
    where room_type_id = ${roomTypeId} and date >= ${first} and not released and status in ('confirmed', 'checked_in')
    union all
    select id, null, order_id, check_in + night, 0, 1 from stays.room_holds, generate_series(0, check_out - check_in - 1) as night
    where room_type_id = ${roomTypeId} and status = 'active' and expires_at > ${ctx.clock.now()} and check_in + night >= ${first}
      and not kept_nights ? (check_in + night)::text) as claims`;
}

export async function bookedNights(ctx: Context, property: Property, roomTypeId: string): Promise<string[]> {
  const nights = await ctx.rows<{ date: string }>(
    sql`select distinct date from ${claimsOn(ctx, property, roomTypeId)} order by date`,
  );
  return nights.map(({ date }) => date);
}

/** By how many rooms the type is short, on each night that it is. No allowance for overbooking stands in for its last room. */
export async function shortNights(ctx: Context, property: Property, type: RoomType): Promise<Map<string, number>> {
  const cells = (await bookedNights(ctx, property, type.id)).map((date) => ({ roomTypeId: type.id, date }));
  const levels = await stockLevels(ctx, property, cells);
  const shortBy = levels.map(
    ({ date, sold, usable }) => [date, sold - (usable > type.overbookingAllowance ? usable : 0)] as const,
  );
  return new Map(shortBy.filter(([, rooms]) => rooms > 0));
}

/** As many on each night as it is short of rooms, the latest booked first. */
export async function leftWithoutRoom(ctx: Context, property: Property, type: RoomType): Promise<Claimant[]> {
  const short = await shortNights(ctx, property, type);
  if (short.size === 0) return [];
  const claims = await ctx.rows<Claimant & { date: string }>(sql`
    select id, ref, order_id as "orderId", date from ${claimsOn(ctx, property, type.id)}
    where date = any(${[...short.keys()]}::date[]) order by date, priority, number desc, id`);
  return [...groupBy(claims, ({ date }) => date)].flatMap(([date, ofNight]) => ofNight.slice(0, short.get(date)));
}

/** Guests whose own room is out of order before they leave. One who has overstayed keeps it through the current night. */
export function guestsToMove(
  ctx: Context,
  property: Property,
  type: RoomType,
): Promise<(Claimant & { room: string })[]> {
  const [now, first] = [today(ctx, property), tonight(ctx, property)];
  const last = sql`(case when check_out < ${now} then ${now}::date else check_out - 1 end)`;
  return ctx.rows(sql`
    select reservations.id, ref, order_id as "orderId", string_agg(distinct rooms.name, ', ' order by rooms.name) as room
    from stays.rooms join stays.reservations on reservations.id = rooms.reservation_id
      join stays.room_outages on room_id = rooms.id
    where room_type_id = ${type.id} and ${last} >= ${first} and ${outageTouches(first, last)} group by reservations.id`);
}
