import {
  type Context,
  column,
  defineEnum,
  defineLoader,
  defineTable,
  isAnyOf,
  type Loader,
  loaderById,
  type RowOf,
  type Source,
  sql,
  type ValueOf,
  withJoins,
} from "#kernel";
import { todayInSql, tonightInSql } from "../shared/dates";
import { placedColumns, pricedColumns, selectRows } from "../shared/rows";
import { OUTAGE_END, type OutageDates, outageTouches } from "./outage.entity";

export const RoomTypes = defineTable("stays.room_types", {
  ...pricedColumns,
  code: column.text(),
  name: column.text(),
  description: column.text().nullable(),
  maxOccupancy: column.integer(),
  supplement: column.bigint(),
  overbookingAllowance: column.integer(),
  active: column.boolean(),
});
export type RoomType = RowOf<typeof RoomTypes>;

export const RoomTypeViews = withJoins<RoomType, { roomCount: number }>(RoomTypes, sql``, {
  roomCount: sql`(select count(*) from stays.rooms where room_type_id = room_types.id and rooms.active)`,
});
export type CountedRoomType = RowOf<typeof RoomTypeViews>;

export const RoomStatus = defineEnum("HotelRoomStatus", "The state that housekeeping has left a room in.", {
  clean: "Ready for a guest.",
  dirty: "To be cleaned.",
  inspected: "Clean, and checked by a supervisor.",
  out_of_order: "Unusable today. Its `outages` say on which dates it is off sale.",
});
export type RoomStatus = ValueOf<typeof RoomStatus>;

/** What a room's status is whenever it is not out of order. */
export type Housekeeping = Exclude<RoomStatus, "out_of_order">;

export const Rooms = defineTable("stays.rooms", {
  ...placedColumns,
  roomTypeId: column.uuid(),
  name: column.text(),
  floor: column.text().nullable(),
  status: column.text().$type<Housekeeping>(),
  /** Who is in it now. One column, so a room can never have two parties. */
  reservationId: column.uuid().nullable(),
  active: column.boolean(),
});
export type Room = RowOf<typeof Rooms>;

/** A room as it is shown: out of order while an outage includes today. */
export type RoomView = Omit<Room, "status"> & {
  readonly status: RoomStatus;
  /** Those that are not over. A result that release 0.1.0 stored has none. */
  readonly outages?: readonly OutageDates[];
};

export function roomViews(ctx: Context): Source<RoomView> {
  const now = ctx.clock.now();
  const own = sql`stays.room_outages join stays.properties on properties.id = room_outages.property_id and room_id = rooms.id`;
  const from = sql`(
    select id, number, tenant_id, property_id, room_type_id, name, floor, reservation_id, active,
      coalesce((select 'out_of_order' from ${own} where ${outageTouches(todayInSql(now))} limit 1), status) as status
    from stays.rooms) as rooms`;
  return withJoins<Omit<RoomView, "outages">, Pick<RoomView, "outages">>(
    { from, columns: Rooms.columns, column: Rooms.column },
    sql``,
    {
      outages: sql`(
      select coalesce(json_agg(json_build_object('from', starts_on, 'to', ends_on) order by starts_on, ends_on), '[]')
      from ${own} where ${OUTAGE_END} >= ${tonightInSql(now)})`,
    },
  );
}

export const loadRoomType: Loader<CountedRoomType | null> = loaderById(RoomTypeViews);
export const loadRoom: Loader<RoomView | null> = defineLoader<RoomView | null>(async (ctx, ids) => {
  const rooms = await selectRows(ctx, roomViews(ctx), sql`rooms.id ${isAnyOf(ids)}`);
  return new Map(rooms.map((room) => [room.id, room]));
}, null);
