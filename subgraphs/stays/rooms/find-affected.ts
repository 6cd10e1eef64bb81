// Reads the reservations that the last review found without a room.
import { type Context, type Sql, sql } from "#kernel";
import { rowById } from "../shared/rows";
import { outageTouches } from "./outage.entity";
import { type CountedRoomType, RoomTypeViews, type RoomView, roomViews } from "./room.entity";

/** A mutation's result carries them, so that a repeated request gets the same list. */
export interface Affecting {
  readonly affectedIds?: readonly string[];
}

export type ChangedRoom = RoomView & Affecting;
export type ChangedRoomType = CountedRoomType & Affecting;

const LIVE = sql`stays.conflicts join stays.reservations as hit on hit.id = booking_id and hit.status in ('confirmed', 'checked_in')`;

export function affectedInType(roomTypeId: Sql | string): Sql {
  return sql`select hit.id from ${LIVE} where conflicts.room_type_id = ${roomTypeId}`;
}

/** Those of its type that are in it, or have a night on which it is out of use. */
export function affectedByRoom(roomId: Sql | string): Sql {
  return sql`
    select hit.id from ${LIVE} join stays.rooms as own on own.room_type_id = conflicts.room_type_id
    where own.id = ${roomId} and (not own.active or exists (
      select from stays.room_outages, stays.room_nights as nights
      where room_id = own.id and nights.reservation_id = hit.id and (
        own.reservation_id = hit.id and under_way
        or nights.room_type_id = own.room_type_id and not posted and ${outageTouches(sql`nights.date`)})))`;
}

async function idsOf(ctx: Context, affected: Sql): Promise<string[]> {
  return (await ctx.rows<{ id: string }>(affected)).map(({ id }) => id);
}

export async function withAffected(ctx: Context, roomId: string): Promise<ChangedRoom> {
  const [room, affectedIds] = await Promise.all([
    rowById(ctx, roomViews(ctx), roomId),
    idsOf(ctx, affectedByRoom(roomId)),
  ]);
  return { ...room, affectedIds };
}

export async function typeWithAffected(ctx: Context, id: string): Promise<ChangedRoomType> {
  const [type, affectedIds] = await Promise.all([rowById(ctx, RoomTypeViews, id), idsOf(ctx, affectedInType(id))]);
  return { ...type, affectedIds };
}
