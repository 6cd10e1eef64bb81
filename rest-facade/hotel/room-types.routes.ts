import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { type Route, route } from "../route";
import { listQuery, listReply, listVariables, respeltList, sortBy } from "./lists";
import { AffectedFields, affectedReply, presentAffected } from "./room-shapes";
import { toContract, toGraph } from "./spelling";
import { amount, propertyIn, text } from "./value-shapes";

const RoomTypeFields = graphql(`fragment HotelRoomTypeFields on HotelRoomType {
  id: number propertyId: property { number } code name description maxOccupancy supplement { decimal } overbookingAllowance roomCount active
}`);

const roomTypeReply = z
  .object({
    id: z.int(),
    property_id: z.int(),
    code: z.string(),
    name: z.string(),
    description: z.string().nullable(),
    max_occupancy: z.int(),
    supplement: z.number(),
    overbooking_allowance: z.int(),
    room_count: z.int(),
    active: z.boolean(),
  })
  .meta({ id: "HotelRoomType" });

const changes = z.object({
  name: text,
  code: text,
  description: text,
  max_occupancy: z.int().nullish(),
  supplement: amount.nullish().describe("Added to a rate plan's base amount on dates with no rate."),
  overbooking_allowance: z.int().nullish(),
  active: z.boolean().nullish(),
});

export const roomTypeRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/room-types",
    summary: "A property's room types",
    query: listQuery.extend({ q: z.string().optional(), sort: sortBy(["id", "name", "code"]) }),
    operation: graphql(
      `query ListRoomTypes($propertyId: ID, $first: Int, $after: String, $search: String, $sort: HotelRoomTypeSortInput) {
        hotelRoomTypes(propertyId: $propertyId, first: $first, after: $after, search: $search, sort: $sort) { nodes { ...HotelRoomTypeFields } pageInfo { ...PageEnd } }
      }`,
      [RoomTypeFields, PageEnd],
    ),
    variables: (request) => ({ ...listVariables(request), search: request.query.q }),
    reply: listReply(roomTypeReply),
    present: ({ hotelRoomTypes }, { query }) => respeltList(hotelRoomTypes, query, roomTypeReply),
  }),
  route({
    method: "POST",
    path: "/api/v1/room-types",
    summary: "Add a room type, with any rooms",
    body: changes.extend({
      name: z.string(),
      rooms: z.array(z.string()).nullish().describe("The names of rooms to create with it."),
    }),
    example: { name: "Garden villa", max_occupancy: 4, supplement: 900000, rooms: ["V1", "V2"] },
    operation: graphql(
      `mutation CreateRoomType($propertyId: ID, $input: CreateHotelRoomTypeInput!, $idempotencyKey: String) {
        createHotelRoomType(propertyId: $propertyId, input: $input, idempotencyKey: $idempotencyKey) { ...HotelRoomTypeFields }
      }`,
      [RoomTypeFields],
    ),
    variables: ({ headers, body }) => ({ ...propertyIn(headers), input: toGraph(body) }),
    statuses: [201],
    reply: roomTypeReply,
    present: ({ createHotelRoomType }) => toContract(createHotelRoomType),
  }),
  route({
    method: "GET",
    path: "/api/v1/room-types/{id}",
    summary: "One room type",
    operation: graphql(`query GetRoomType($id: ID!) { hotelRoomType(id: $id) { ...HotelRoomTypeFields } }`, [
      RoomTypeFields,
    ]),
    variables: ({ params }) => params,
    reply: roomTypeReply,
    present: ({ hotelRoomType }) => toContract(hotelRoomType),
  }),
  route({
    method: "PATCH",
    path: "/api/v1/room-types/{id}",
    summary: "Change a room type",
    body: changes,
    example: { description: "A quiet room with a view of the garden." },
    operation: graphql(
      `mutation UpdateRoomType($id: ID!, $input: UpdateHotelRoomTypeInput!, $idempotencyKey: String) {
        updateHotelRoomType(id: $id, input: $input, idempotencyKey: $idempotencyKey) {
          ...HotelRoomTypeFields affectedReservations(first: 200) { ...AffectedReservationFields }
        }
      }`,
      [RoomTypeFields, AffectedFields],
    ),
    variables: ({ params, body }) => ({ ...params, input: toGraph(body) }),
    reply: roomTypeReply.extend(affectedReply),
    present: ({ updateHotelRoomType: { affectedReservations, ...type } }) => ({
      ...toContract(type),
      ...presentAffected(affectedReservations),
    }),
  }),
];
