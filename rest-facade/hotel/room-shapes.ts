import { z } from "zod";
import { graphql } from "../operation";
import { anyOf, listQuery, sortBy } from "./lists";
import { statusChoice } from "./spelling";
import { key } from "./value-shapes";

export const RoomFields = graphql(`fragment HotelRoomFields on HotelRoom {
  id: number propertyId: property { number } roomTypeId: roomType { number } name floor status occupied active
}`);

export const roomStatus = statusChoice(["CLEAN", "DIRTY", "INSPECTED", "OUT_OF_ORDER"]);

export const roomReply = z
  .object({
    id: z.int(),
    property_id: z.int(),
    room_type_id: z.int(),
    name: z.string(),
    floor: z.string().nullable(),
    status: roomStatus,
    occupied: z.boolean(),
    active: z.boolean(),
  })
  .meta({ id: "HotelRoom" });

export const roomQuery = listQuery.extend({
  status: anyOf(roomStatus),
  room_type_id: anyOf(key),
  occupied: z.stringbool().optional(),
  q: z.string().optional(),
  sort: sortBy(["id", "name", "status"]),
});
type RoomQuery = z.output<typeof roomQuery>;

export function roomFilter({
  status,
  room_type_id,
  occupied,
  q,
}: RoomQuery): Pick<RoomQuery, "status" | "occupied"> & { roomTypeId?: string[]; search?: string } {
  return { status, roomTypeId: room_type_id, occupied, search: q };
}
