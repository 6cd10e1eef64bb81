import type { z } from "zod";
import type { Managed } from "#kernel";
import {
  applyChanges,
  conflict,
  defineInput,
  defineTopic,
  flag,
  line,
  optional,
  type Topic,
  type Transaction,
} from "#kernel";
import { announceStock } from "../availability/stock";
import { propertyOf, saveInProperty } from "../properties/find-properties";
import type { Property } from "../properties/property.entity";
import { findOwned, findPlaced, keyOf, lockOwned, rowById } from "../shared/rows";
import { type Room, type RoomStatus, Rooms, RoomTypes } from "./room.entity";

export const statusChanged: Topic<object> = defineTopic("room.status_changed", {
  role: "operator",
  scope: "housekeeping.read",
});

/** For subscriptions: a room's status or occupant has changed. */
export const roomChanged: Topic<{ id: string; propertyId: string }> = defineTopic("hotel.room_changed");

export const RoomInput = defineInput("HotelRoomInput", "All of a room's settings.", {
  roomTypeId: keyOf("its room type"),
  name: line(40).describe("What is on its door, unique in the property."),
  floor: optional(line(40)).describe("Its floor."),
  active: optional(flag).describe("False retires it."),
});
export type RoomInput = z.output<typeof RoomInput>;

export async function saveRoom(
  tx: Transaction,
  id: string | undefined,
  { roomTypeId, name, floor, active = true }: RoomInput,
): Promise<Room> {
  const { propertyId } = await findOwned(tx, RoomTypes, roomTypeId, "Room type");
  return saveInProperty(tx, Rooms, "Room", { id, propertyId }, async (property, earlier) => {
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
}

/** Changes a locked room's status or occupant, and tells whoever follows it. */
export async function changeRoom(
  tx: Transaction,
  property: Property,
  room: Managed<Room>,
  changes: Partial<Pick<Room, "status" | "reservationId">>,
): Promise<Room> {
  const before = room.status;
  applyChanges(room, changes);
  tx.publish(roomChanged, room.tenantId, { id: room.id, propertyId: property.id });
  if (room.status === before) return room;
  if ([before, room.status].includes("out_of_order")) announceStock(tx, property, room.roomTypeId);
  tx.publish(statusChanged, room.tenantId, {
    id: room.number,
    property_id: property.number,
    room_type_id: (await rowById(tx, RoomTypes, room.roomTypeId)).number,
    name: room.name,
    floor: room.floor,
    status: room.status === "out_of_order" ? "ooo" : room.status,
    occupied: room.reservationId !== null,
    active: room.active,
  });
  return room;
}

export async function setRoomStatus(tx: Transaction, key: string, status: RoomStatus): Promise<Room> {
  const room = await lockOwned(tx, Rooms, key, "Room");
  return changeRoom(tx, await propertyOf(tx, room), room, { status });
}
