import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { type Route, route } from "../route";
import { date } from "../shapes";
import { listReply, listVariables, respeltList } from "./lists";
import {
  AffectedFields,
  affectedReply,
  presentAffected,
  RoomFields,
  roomFilter,
  roomQuery,
  roomReply,
  roomStatus,
} from "./room-shapes";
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
    summary: "Set a room's housekeeping status, or put it out of order for some dates",
    body: z.object({
      status: roomStatus,
      from: date.nullish().describe("The first night out of order or, with another status, back in service."),
      until: date.nullish().describe("The last such night, which is included."),
    }),
    aliases: { from: ["start_date", "date_from"], until: ["to", "end_date", "date_to"] },
    fieldNames: { to: "until" },
    example: { status: "clean" },
    operation: graphql(
      `mutation SetRoomStatus($id: ID!, $status: HotelRoomStatus!, $from: Date, $to: Date, $idempotencyKey: String) {
        setHotelRoomStatus(id: $id, status: $status, from: $from, to: $to, idempotencyKey: $idempotencyKey) {
          ...HotelRoomFields affectedReservations(first: 200) { ...AffectedReservationFields }
        }
      }`,
      [RoomFields, AffectedFields],
    ),
    variables: ({ params, body: { status, from, until } }) => ({ ...params, status, from, to: until }),
    reply: roomReply.extend(affectedReply),
    present: ({ setHotelRoomStatus: { affectedReservations, ...room } }) => ({
      ...toContract(room),
      ...presentAffected(affectedReservations),
    }),
  }),
];
