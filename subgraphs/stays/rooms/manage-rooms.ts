import type { z } from "zod";
import { conflict, defineInput, flag, line, optional, type Transaction } from "#kernel";
import { announceStock, lockRoomTypes } from "../availability/stock";
import { propertyOf, saveInProperty } from "../properties/find-properties";
import type { Property } from "../properties/property.entity";
import { findOwned, findPlaced, keyOf, lockOwned, rowById } from "../shared/rows";
import { type ChangedRoom, withAffected } from "./find-affected";
import { bookedNights, shortNights } from "./find-conflicts";
import { reviewConflicts } from "./review-conflicts";
import { type Room, Rooms, RoomTypes, RoomTypeViews } from "./room.entity";

export const RoomInput = defineInput("HotelRoomInput", "All of a room's settings.", {
  roomTypeId: keyOf("its room type"),
  name: line(40).describe("What is on its door, unique in the property."),
  floor: optional(line(40)).describe("Its floor."),
  active: optional(flag).describe("False retires it."),
});
export type RoomInput = z.output<typeof RoomInput>;

/** For a room that has just left its type. If it stays on sale as another, its booked nights would be sold a second time. */
async function requireSpared(tx: Transaction, property: Property, roomTypeId: string, room: Room): Promise<void> {
  await lockRoomTypes(tx, [roomTypeId]);
  const type = await rowById(tx, RoomTypeViews, roomTypeId);
  if (type.roomCount > 0 && !room.active) return;
  const [date] =
    type.roomCount === 0 ? await bookedNights(tx, property, type.id) : (await shortNights(tx, property, type)).keys();
  if (date)
    throw conflict(
      "ROOM_TYPE_BOOKED",
      `Room ${room.name} is the last ${type.name} room for the bookings of ${date}; move or cancel them first`,
      { roomTypeId, date },
    );
}

export async function saveRoom(
  tx: Transaction,
  id: string | undefined,
  { roomTypeId, name, floor, active = true }: RoomInput,
): Promise<ChangedRoom> {
  const { propertyId } = await findOwned(tx, RoomTypes, roomTypeId, "Room type");
  const before = id === undefined ? null : { ...(await lockOwned(tx, Rooms, id, "Room")) };
  const room = await saveInProperty(tx, Rooms, "Room", { id, propertyId }, async (property, earlier) => {
    const type = await findPlaced(tx, RoomTypes, property.id, roomTypeId, "Room type");
    if (earlier?.reservationId && earlier.roomTypeId !== type.id)
      throw conflict("ROOM_OCCUPIED", "An occupied room cannot change its type");
    for (const affected of new Set([type.id, earlier?.roomTypeId ?? type.id])) announceStock(tx, property, affected);
    return {
      roomTypeId: type.id,
      name,
      floor: floor ?? null,
      active,
      status: earlier?.status ?? "clean",
      reservationId: earlier?.reservationId ?? null,
    };
  });
  if (before?.active !== active || before.roomTypeId !== room.roomTypeId) {
    const property = await propertyOf(tx, room);
    if (before?.active) await requireSpared(tx, property, before.roomTypeId, room);
    await reviewConflicts(tx, property, [room.roomTypeId, (before ?? room).roomTypeId]);
  }
  return withAffected(tx, room.id);
}
