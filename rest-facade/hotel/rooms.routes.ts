import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { type Route, route } from "../route";
import { anyOf, listQuery, listReply, listVariables, respeltList, sortBy } from "./lists";
import { key, statusChoice, toContract } from "./spelling";

export const RoomFields = graphql(`fragment HotelRoomFields on HotelRoom {
  id: number propertyId: property { number } roomTypeId: roomType { number } name floor status occupied active
}`);

const roomStatus = statusChoice(["CLEAN", "DIRTY", "INSPECTED", "OUT_OF_ORDER"]);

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

export const roomRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/rooms",
    summary: "A property's rooms",
    query: roomQuery,
    operation: graphql(
      `query ListRooms($propertyId: ID, $first: Int, $after: String, $filter: HotelRoomFilter, $sort: HotelRoomSortInput) {
        hotelRooms(propertyId: $propertyId, first: $first, after: $after, filter: $filter, sort: $sort) { nodes { ...HotelRoomFields } pageInfo { ...PageEnd } }
      }`,
      [RoomFields, PageEnd],
    ),
    variables: (request) => ({ ...listVariables(request), filter: roomFilter(request.query) }),
    reply: listReply(roomReply),
    present: ({ hotelRooms }, { query }) => respeltList(hotelRooms, query, roomReply),
  }),
  route({
    method: "GET",
    path: "/api/v1/rooms/{id}",
    summary: "One room",
    operation: graphql(`query GetRoom($id: ID!) { hotelRoom(id: $id) { ...HotelRoomFields } }`, [RoomFields]),
    variables: ({ params }) => params,
    reply: roomReply,
    present: ({ hotelRoom }) => toContract(hotelRoom),
  }),
  route({
    method: "PATCH",
    path: "/api/v1/rooms/{id}/status",
    summary: "Set a room's housekeeping status",
    body: z.object({ status: roomStatus }),
    example: { status: "clean" },
    operation: graphql(
      `mutation SetRoomStatus($id: ID!, $status: HotelRoomStatus!, $idempotencyKey: String) {
        setHotelRoomStatus(id: $id, status: $status, idempotencyKey: $idempotencyKey) { ...HotelRoomFields }
      }`,
      [RoomFields],
    ),
    variables: ({ params, body }) => ({ ...params, ...body }),
    reply: roomReply,
    present: ({ setHotelRoomStatus }) => toContract(setHotelRoomStatus),
  }),
];
