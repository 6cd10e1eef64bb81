import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { type Route, route } from "../route";
import { listReply, listVariables, respeltList } from "./lists";
import { RoomFields, roomFilter, roomQuery, roomReply, roomStatus } from "./room-shapes";
import { toContract } from "./spelling";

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
