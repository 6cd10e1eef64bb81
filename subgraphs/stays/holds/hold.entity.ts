import type { Context } from "#kernel";
import { column, defineTable, type RowOf } from "#kernel";
import type { PricedNight, RatedNight } from "../availability/price";
import type { BookedRoom } from "../availability/quote";

/** A room that a checkout keeps until it is paid for. Its id goes on to be the reservation's. */
export const RoomHolds = defineTable("stays.room_holds", {
  id: column.uuid(),
  tenantId: column.uuid(),
  propertyId: column.uuid(),
  roomTypeId: column.uuid(),
  checkIn: column.date(),
  checkOut: column.date(),
  description: column.text(),
  /** Its order's line has its price. Release 0.1.0 kept that here, in the nights. */
  booking: column.json<{ rooms: BookedRoom[]; nights: (RatedNight | PricedNight)[] }>(),
  /** For a change: the dates on which the reservation has the room already, so that this takes none. */
  keptNights: column.json<string[]>(),
  status: column.text().$type<"active" | "released" | "converted">(),
  orderId: column.uuid().nullable(),
  expiresAt: column.datetime(),
});
export type RoomHold = RowOf<typeof RoomHolds>;

export function isLiveHold(ctx: Context, { status, expiresAt }: RoomHold): boolean {
  return status === "active" && expiresAt > ctx.clock.now();
}
