import {
  column,
  defineEnum,
  defineTable,
  type Loader,
  loaderById,
  type RowOf,
  sql,
  type ValueOf,
  withJoins,
} from "#kernel";
import { placedColumns, pricedColumns } from "../shared/rows";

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
  out_of_order: "Unusable. It is off sale on every date until its status changes.",
});
export type RoomStatus = ValueOf<typeof RoomStatus>;

export const Rooms = defineTable("stays.rooms", {
  ...placedColumns,
  roomTypeId: column.uuid(),
  name: column.text(),
  floor: column.text().nullable(),
  status: column.text().$type<RoomStatus>(),
  /** Who is in it now. One column, so a room can never have two parties. */
  reservationId: column.uuid().nullable(),
  active: column.boolean(),
});
export type Room = RowOf<typeof Rooms>;

export const loadRoomType: Loader<CountedRoomType | null> = loaderById(RoomTypeViews);
export const loadRoom: Loader<Room | null> = loaderById(Rooms);
