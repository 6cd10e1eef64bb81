import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { anyOf, listQuery, sortBy } from "./lists";
import { statusChoice } from "./spelling";
import { key } from "./value-shapes";

export const RoomFields = graphql(`fragment HotelRoomFields on HotelRoom {
  id: number propertyId: property { number } roomTypeId: roomType { number } name floor status occupied active
  outages { from until: to }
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
    outages: z
      .array(z.object({ from: z.iso.date(), until: z.iso.date().nullable() }))
      .describe("When it is out of order, now or later. Both dates are included."),
  })
  .meta({ id: "HotelRoom" });

export const AffectedFields = graphql(`fragment AffectedReservationFields on HotelReservationConnection {
  totalCount nodes { id: number ref }
}`);

/** Both are left out for a caller who may not read reservations. */
export const affectedReply = {
  affected_reservations: z
    .array(z.object({ id: z.int(), ref: z.string() }))
    .optional()
    .describe("The first 200 reservations that are left without a room. None is cancelled."),
  affected_count: z.int().optional(),
};

export function presentAffected(
  page: ResultOf<typeof AffectedFields> | null,
): z.input<z.ZodObject<typeof affectedReply>> {
  return page ? { affected_reservations: page.nodes, affected_count: page.totalCount } : {};
}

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
