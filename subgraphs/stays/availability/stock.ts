import {
  addDays,
  type Context,
  conflict,
  type DateRange,
  defineTopic,
  empty,
  type Failure,
  type Sql,
  sql,
  type Topic,
  type Transaction,
} from "#kernel";
import type { Property } from "../properties/property.entity";
import { eachDate, rangeOf, today } from "../shared/dates";

/** One room of a type for one night. */
export interface Cell {
  readonly roomTypeId: string;
  readonly date: string;
}

export interface StockLevel extends Cell {
  /** How many of the given cells are this one. */
  readonly wanted: number;
  /** Reserved, held by a checkout whose deadline has not passed, or kept by a guest who has overstayed. */
  readonly sold: number;
  readonly available: number;
  /** The rooms that can be let, with the allowance for overbooking. */
  readonly usable: number;
}

export interface StockChange extends DateRange {
  readonly propertyId: string;
  readonly roomTypeId: string;
}

export const stockChanged: Topic<StockChange> = defineTopic("hotel.availability_changed");

/** A change that has no dates, such as a room going out of order, is announced for the coming year. */
export function announceStock(tx: Transaction, property: Property, roomTypeId: string, range?: DateRange): void {
  const from = range?.from ?? today(tx, property);
  tx.publish(stockChanged, property.tenantId, {
    propertyId: property.id,
    roomTypeId,
    from,
    to: range?.to ?? addDays(from, 365),
  });
}

/** Joined to `room_types`. It is the same on every night, so it is counted once. */
const USABLE = sql`lateral (
  select count(*) + room_types.overbooking_allowance as rooms from stays.rooms
  where room_type_id = room_types.id and rooms.active and status <> 'out_of_order') as usable`;

/** The one rule of availability, for quotes and bookings alike: a night's `sold` and `available`, with `room_types` and `usable` in scope. */
function levelOn(ctx: Context, property: Property, night: Sql, earliest: string): Sql {
  const now = today(ctx, property);
  const overstaying = sql`+ case when ${night} > ${now} then 0 else (
    select count(*) from stays.rooms join stays.reservations on reservations.id = rooms.reservation_id
    where rooms.room_type_id = room_types.id and check_out < ${now} and check_out <= ${night}) end`;
  return sql`(
    select sold, greatest(0, least(usable.rooms,
      (select most_sold from stays.sell_limits where room_type_id = room_types.id and date = ${night})) - sold) as available
    from (
      select (select count(*) from stays.room_nights where room_type_id = room_types.id and date = ${night} and not released)
        + (select count(*) from stays.room_holds
           where room_type_id = room_types.id and status = 'active' and expires_at > ${ctx.clock.now()}
             and ${night} >= check_in and ${night} < check_out and not kept_nights ? ${night}::text)
        ${earliest > now ? empty : overstaying} as sold offset 0) as taken)`;
}

/** How many rooms of the type in scope are free on every one of the nights. */
export function freeThroughout(ctx: Context, property: Property, nights: DateRange): Sql {
  return sql`(
    select (select min(available) from ${eachDate(nights)} as nights, lateral ${levelOn(ctx, property, sql`nights.date`, nights.from)} as level)
    from ${USABLE})`;
}

/** Levels come by room type and date. */
export function stockLevels(ctx: Context, property: Property, cells: readonly Cell[]): Promise<StockLevel[]> {
  return ctx.rows(sql`
    select cell.room_type_id as "roomTypeId", cell.date, cell.wanted, usable.rooms as usable, level.*
    from (
      select room_type_id, date, count(*) as wanted
      from unnest(${cells.map((cell) => cell.roomTypeId)}::uuid[], ${cells.map((cell) => cell.date)}::date[]) as given (room_type_id, date)
      group by 1, 2) as cell
    join stays.room_types on room_types.id = cell.room_type_id
    cross join ${USABLE}
    cross join lateral ${levelOn(ctx, property, sql`cell.date`, rangeOf(cells.map(({ date }) => date)).from)} as level
    order by 1, 2`);
}

/** One lock for each room type and night, so bookings wait only for those that compete with them. */
export async function lockStock(tx: Transaction, cells: readonly Cell[]): Promise<void> {
  const names = [...new Set(cells.map(({ roomTypeId, date }) => `room-night:${roomTypeId}:${date}`))].sort();
  await tx.rows(sql`select kernel.lock_name(name, false) from unnest(${names}::text[]) as name`);
}

/** Those who wait for a room type come before a newcomer. Call it before giving up any nights that are to be retaken. */
export async function serveThoseWaiting(tx: Transaction, cells: readonly Cell[]): Promise<void> {
  for (const roomTypeId of [...new Set(cells.map((cell) => cell.roomTypeId))].sort())
    await tx.ports.waitlists.serve(tx, roomTypeId);
}

/** Locks the cells and refuses unless all are free. The caller then writes the rows that take them. */
export async function requireStock(tx: Transaction, property: Property, cells: readonly Cell[]): Promise<void> {
  await lockStock(tx, cells);
  const short = (await stockLevels(tx, property, cells)).find(({ wanted, available }) => wanted > available);
  if (short) throw tooFewRooms(short, short.available);
}

export function tooFewRooms({ roomTypeId, date }: Cell, available: number): Failure {
  return conflict("INVENTORY_UNAVAILABLE", `Too few rooms of this type are left on ${date}: ${available}`, {
    roomTypeId,
    date,
    available,
  });
}
