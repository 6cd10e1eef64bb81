import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { type Route, route } from "../route";
import { date, dateTime } from "../shapes";
import { FolioSummary, folioStatus, folioSummary } from "./folio-shapes";
import { anyOf, listQuery, listReply, listVariables, pageVariables, respeltList, sortBy } from "./lists";
import {
  guestBody,
  ReservationPage,
  reservationFilter,
  reservationQuery,
  reservationReply,
} from "./reservation-shapes";
import { toContract, toGraph } from "./spelling";
import { text } from "./value-shapes";

const GuestFields = graphql(
  `fragment HotelGuestFields on HotelGuest { id: number name firstName lastName email phone dateOfBirth stayCount lastStayOn createdAt }`,
);

const guestReply = z
  .object({
    id: z.int(),
    name: z.string(),
    first_name: z.string(),
    last_name: z.string().nullable(),
    email: z.string().nullable(),
    phone: z.string().nullable(),
    date_of_birth: date.nullable(),
    stay_count: z.int(),
    last_stay_on: date.nullable(),
    created_at: dateTime,
  })
  .meta({ id: "HotelGuest" });

export const guestRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/guests",
    summary: "The tenant's guests, newest first",
    query: listQuery.extend({
      q: z.string().optional().describe("Part of a name, e-mail address or phone number."),
      sort: sortBy(["id", "name", "created_at"]),
    }),
    operation: graphql(
      `query ListGuests($first: Int, $after: String, $search: String, $sort: HotelGuestSortInput) {
        hotelGuests(first: $first, after: $after, search: $search, sort: $sort) { nodes { ...HotelGuestFields } pageInfo { ...PageEnd } }
      }`,
      [GuestFields, PageEnd],
    ),
    variables: ({ query }) => ({ ...pageVariables(query), search: query.q, sort: query.sort }),
    reply: listReply(guestReply),
    present: ({ hotelGuests }, { query }) => respeltList(hotelGuests, query, guestReply),
  }),
  route({
    method: "GET",
    path: "/api/v1/guests/{id}",
    summary: "One guest",
    operation: graphql(`query GetGuest($id: ID!) { hotelGuest(id: $id) { ...HotelGuestFields } }`, [GuestFields]),
    variables: ({ params }) => params,
    reply: guestReply,
    present: ({ hotelGuest }) => toContract(hotelGuest),
  }),
  route({
    method: "POST",
    path: "/api/v1/guests",
    summary: "Add a guest",
    body: guestBody,
    example: { first_name: "Bima", last_name: "Santoso", email: "guest@example.com" },
    operation: graphql(
      `mutation CreateGuest($input: HotelGuestInput!, $idempotencyKey: String) { createHotelGuest(input: $input, idempotencyKey: $idempotencyKey) { ...HotelGuestFields } }`,
      [GuestFields],
    ),
    variables: ({ body }) => ({ input: toGraph(body) }),
    statuses: [201],
    reply: guestReply,
    present: ({ createHotelGuest }) => toContract(createHotelGuest),
  }),
  route({
    method: "PATCH",
    path: "/api/v1/guests/{id}",
    summary: "Change a guest",
    body: guestBody.extend({ first_name: text }),
    example: { phone: "+62 811 555 0101" },
    operation: graphql(
      `mutation UpdateGuest($id: ID!, $input: UpdateHotelGuestInput!, $idempotencyKey: String) {
        updateHotelGuest(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...HotelGuestFields }
      }`,
      [GuestFields],
    ),
    variables: ({ params, body }) => ({ ...params, input: toGraph(body) }),
    reply: guestReply,
    present: ({ updateHotelGuest }) => toContract(updateHotelGuest),
  }),
  route({
    method: "GET",
    path: "/api/v1/guests/{id}/stays",
    summary: "A guest's reservations, newest first",
    query: reservationQuery,
    operation: graphql(
      `query ListGuestStays($propertyId: ID, $first: Int, $after: String, $filter: HotelReservationFilter, $sort: HotelReservationSortInput) {
        hotelReservations(propertyId: $propertyId, first: $first, after: $after, filter: $filter, sort: $sort) { ...HotelReservationPage }
      }`,
      [ReservationPage],
    ),
    variables: (request) => ({
      ...listVariables(request),
      filter: { ...reservationFilter(request.query), guestId: request.params.id },
    }),
    reply: listReply(reservationReply),
    present: ({ hotelReservations }, { query }) => respeltList(hotelReservations, query, reservationReply),
  }),
  route({
    method: "GET",
    path: "/api/v1/guests/{id}/folios",
    summary: "A guest's folios without their lines, newest first",
    query: listQuery.extend({ status: anyOf(folioStatus), sort: sortBy(["id", "check_in"]) }),
    operation: graphql(
      `query ListGuestFolios($id: ID!, $propertyId: ID, $first: Int, $after: String, $status: [HotelFolioStatus!], $sort: HotelFolioSortInput) {
        hotelFolios(guestId: $id, propertyId: $propertyId, first: $first, after: $after, status: $status, sort: $sort) { nodes { ...HotelFolioSummary } pageInfo { ...PageEnd } }
      }`,
      [FolioSummary, PageEnd],
    ),
    variables: (request) => ({ ...listVariables(request), ...request.params, status: request.query.status }),
    reply: listReply(folioSummary),
    present: ({ hotelFolios }, { query }) => respeltList(hotelFolios, query, folioSummary),
  }),
];
