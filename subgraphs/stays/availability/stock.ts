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
import { outagesOf } from "../rooms/outage.entity";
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
  /** The rooms that can be let that night, with the allowance for overbooking. */
  readonly usable: number;
}

export interface StockChange extends DateRange {
  readonly propertyId: string;
  readonly roomTypeId: string;
}

export const stockChanged: Topic<StockChange> = defineTopic("hotel.availability_changed");

/** A change that has no dates, such as a room being retired, is announced for the coming year. */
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
const ROOMS = sql`lateral (
  select count(*) + room_types.overbooking_allowance as rooms from stays.rooms
  where room_type_id = room_types.id and rooms.active) as house`;

/** The types that have an outage in the range are read once for the statement, so the others' nights cost nothing. */
function outOfOrderOn(property: Property, night: Sql, { from, to }: DateRange): Sql {
  return sql`case when room_types.id = any(array(select rooms.room_type_id from ${outagesOf(property.id, from, to)})) then (
    select count(distinct rooms.id) from ${outagesOf(property.id, night)} where rooms.room_type_id = room_types.id) else 0 end`;
}

/** The one rule of availability, for quotes and bookings alike: a night's level, with `room_types` and `house` in scope. */
function levelOn(ctx: Context, property: Property, night: Sql, within: DateRange): Sql {
  const now = today(ctx, property);
  const overstaying = sql`+ case when ${night} > ${now} then 0 else (
    select count(*) from stays.rooms join stays.reservations on reservations.id = rooms.reservation_id
    where rooms.room_type_id = room_types.id and check_out < ${now} and check_out <= ${night}) end`;
  return sql`(
    select sold, usable, greatest(0, least(usable,
      (select most_sold from stays.sell_limits where room_type_id = room_types.id and date = ${night})) - sold) as available
    from (
      select (select count(*) from stays.room_nights where room_type_id = room_types.id and date = ${night} and not released)
        + (select count(*) from stays.room_holds
           where room_type_id = room_types.id and status = 'active' and expires_at > ${ctx.clock.now()}
             and ${night} >= check_in and ${night} < check_out and not kept_nights ? ${night}::text)
        ${within.from > now ? empty : overstaying} as sold,
        house.rooms - ${outOfOrderOn(property, night, within)} as usable offset 0) as taken)`;
}

/** How many rooms of the type in scope are free on every one of the nights. */
export function freeThroughout(ctx: Context, property: Property, nights: DateRange): Sql {
  return sql`(
    select (select min(available) from ${eachDate(nights)} as nights, lateral ${levelOn(ctx, property, sql`nights.date`, nights)} as level)
    from ${ROOMS})`;
}

/** Levels come by room type and date. */
export async function stockLevels(ctx: Context, property: Property, cells: readonly Cell[]): Promise<StockLevel[]> {
  if (cells.length === 0) return [];
  return ctx.rows(sql`
    select cell.room_type_id as "roomTypeId", cell.date, cell.wanted, level.*
    from (
      select room_type_id, date, count(*) as wanted
      from unnest(${cells.map((cell) => cell.roomTypeId)}::uuid[], ${cells.map((cell) => cell.date)}::date[]) as given (room_type_id, date)
      group by 1, 2) as cell
    join stays.room_types on room_types.id = cell.room_type_id
    cross join ${ROOMS}
    cross join lateral ${levelOn(ctx, property, sql`cell.date`, rangeOf(cells.map(({ date }) => date)))} as level
    order by 1, 2`);
}

function typeLocks(roomTypeIds: readonly string[]): string[] {
  return [...new Set(roomTypeIds)].sort().map((id) => `room-type:${id}`);
}

/** One lock for each room type and night, so bookings wait only for those that compete with them. They share their types'. */
export async function lockStock(tx: Transaction, cells: readonly Cell[]): Promise<void> {
  const types = typeLocks(cells.map(({ roomTypeId }) => roomTypeId));
  const nights = [...new Set(cells.map(({ roomTypeId, date }) => `room-night:${roomTypeId}:${date}`))].sort();
  await tx.rows(sql`
    select kernel.lock_name(name, place <= ${types.length})
    from unnest(${[...types, ...nights]}::text[]) with ordinality as locks (name, place)`);
}

/** For a change that takes rooms away. It waits for the types' sales that are under way, and later ones wait for it. */
export async function lockRoomTypes(tx: Transaction, roomTypeIds: readonly string[]): Promise<void> {
  for (const name of typeLocks(roomTypeIds)) await tx.lockName(name);
}

/** Those who wait for a room type come before a newcomer. Call it before giving up any nights that are to be retaken. */
export async function serveThoseWaiting(tx: Transaction, cells: readonly Cell[]): Promise<void> {
  for (const roomTypeId of [...new Set(cells.map((cell) => cell.roomTypeId))].sort())
    await tx.ports.waitlists.serve(tx, roomTypeId);
}

/**
 * Locks the cells and refuses unless all are free. The caller then writes the rows that take them. A channel's limit
 * binds only a sale, and not the desk when it houses a guest who has already booked.
 */
export async function requireStock(
  tx: Transaction,
  property: Property,
  cells: readonly Cell[],
  { isSale }: { readonly isSale: boolean } = { isSale: true },
): Promise<void> {
  await lockStock(tx, cells);
  const free = ({ available, usable, sold }: StockLevel): number => (isSale ? available : Math.max(0, usable - sold));
  const short = (await stockLevels(tx, property, cells)).find((level) => level.wanted > free(level));
  if (short) throw tooFewRooms(short, free(short));
}

export function tooFewRooms({ roomTypeId, date }: Cell, available: number): Failure {
  return conflict("INVENTORY_UNAVAILABLE", `Too few rooms of this type are left on ${date}: ${available}`, {
    roomTypeId,
    date,
    available,
  });
}
