import { column, defineTable, type RowOf } from "#kernel";
import type { PricedNight } from "../availability/price";
import type { BookedRoom } from "../availability/quote";

/** A room that a checkout keeps, at a fixed price, until it is paid for. Its id goes on to be the reservation's. */
export const RoomHolds = defineTable("stays.room_holds", {
  id: column.uuid(),
  tenantId: column.uuid(),
  propertyId: column.uuid(),
  roomTypeId: column.uuid(),
  checkIn: column.date(),
  checkOut: column.date(),
  description: column.text(),
  booking: column.json<{ rooms: BookedRoom[]; nights: PricedNight[] }>(),
  status: column.text().$type<"active" | "released" | "converted">(),
  orderId: column.uuid().nullable(),
  expiresAt: column.datetime(),
});
export type RoomHold = RowOf<typeof RoomHolds>;
