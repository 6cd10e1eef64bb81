import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { type Route, route } from "../route";
import { date } from "../shapes";
import { deskMethod } from "./folio-shapes";
import { listReply, listVariables, pageVariables, presentList, respeltList, sortBy } from "./lists";
import {
  guestBody,
  ReservationFields,
  ReservationPage,
  reservationFilter,
  reservationQuery,
  reservationReply,
} from "./reservation-shapes";
import { toContract, toGraph } from "./spelling";
import { amount, key, propertyIn, text } from "./value-shapes";

const rooms = z.array(z.object({ room_type_id: key, rate_plan_id: key, adults: z.int(), children: z.int().nullish() }));

const details = z.object({
  addons: z.array(z.object({ code: z.string(), qty: z.int().nullish() })).nullish(),
  guest_id: key.nullish().describe("A known guest."),
  source: text.describe("direct, api, walk_in, phone, or ota: and a name."),
  locale: text.describe("The guest's language, such as id or pt-BR."),
  notes: text,
  notify: z.boolean().nullish().describe("False sends the guest no e-mail about this."),
});

const changeReply = reservationReply.extend({
  change: z.enum(["created", "updated", "cancelled", "checked-in", "checked-out"]),
});

export const reservationRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/api/v1/reservations",
    summary: "Book rooms",
    body: details.extend({
      check_in: date,
      check_out: date,
      rooms,
      primary_guest: guestBody.nullish(),
      promo_code: text,
      deposit: z.object({ amount, method: deskMethod.nullish(), reference: text }).nullish(),
    }),
    example: {
      check_in: "2040-05-01",
      check_out: "2040-05-03",
      rooms: [{ room_type_id: 1, rate_plan_id: 1, adults: 2 }],
      primary_guest: { first_name: "Ayu", last_name: "Kartika", email: "ayu@example.com" },
      deposit: { amount: 400000, method: "transfer" },
    },
    operation: graphql(
      `mutation CreateReservation($propertyId: ID, $input: HotelReservationInput!, $idempotencyKey: String!, $notify: Boolean) {
        createHotelReservation(propertyId: $propertyId, input: $input, idempotencyKey: $idempotencyKey, notify: $notify) { ...HotelReservationFields }
      }`,
      [ReservationFields],
    ),
    variables: ({ headers, body: { notify, ...body } }) => ({ ...propertyIn(headers), input: toGraph(body), notify }),
    statuses: [201],
    reply: reservationReply,
    present: ({ createHotelReservation }) => toContract(createHotelReservation),
  }),
  route({
    method: "GET",
    path: "/api/v1/reservations",
    summary: "A property's reservations, newest first",
    query: reservationQuery,
    operation: graphql(
      `query ListReservations($propertyId: ID, $first: Int, $after: String, $filter: HotelReservationFilter, $sort: HotelReservationSortInput) {
        hotelReservations(propertyId: $propertyId, first: $first, after: $after, filter: $filter, sort: $sort) { ...HotelReservationPage }
      }`,
      [ReservationPage],
    ),
    variables: (request) => ({ ...listVariables(request), filter: reservationFilter(request.query) }),
    reply: listReply(reservationReply),
    present: ({ hotelReservations }, { query }) => respeltList(hotelReservations, query, reservationReply),
  }),
  route({
    method: "GET",
    path: "/api/v1/reservations/{id}",
    summary: "One reservation",
    operation: graphql(`query GetReservation($id: ID!) { hotelReservation(id: $id) { ...HotelReservationFields } }`, [
      ReservationFields,
    ]),
    variables: ({ params }) => params,
    reply: reservationReply,
    present: ({ hotelReservation }) => toContract(hotelReservation),
  }),
  route({
    method: "PATCH",
    path: "/api/v1/reservations/{id}",
    summary: "Change a reservation; only what is added is priced",
    body: details.extend({
      check_in: date.nullish(),
      check_out: date.nullish(),
      rooms: rooms.nullish(),
      reprice: z.boolean().nullish().describe("True prices all of it at today's rates."),
      primary_guest: guestBody
        .omit({ date_of_birth: true })
        .extend({ first_name: text })
        .nullish()
        .describe("Corrects this reservation's guest, and no guest's record."),
    }),
    example: { notes: "Arrives after 22:00." },
    operation: graphql(
      `mutation UpdateReservation($id: ID!, $input: UpdateHotelReservationInput!, $idempotencyKey: String, $notify: Boolean) {
        updateHotelReservation(id: $id, input: $input, idempotencyKey: $idempotencyKey, notify: $notify) { ...HotelReservationFields }
      }`,
      [ReservationFields],
    ),
    variables: ({ params, body: { notify, ...body } }) => ({ ...params, input: toGraph(body), notify }),
    reply: reservationReply,
    present: ({ updateHotelReservation }) => toContract(updateHotelReservation),
  }),
  route({
    method: "GET",
    path: "/api/v1/channel/bookings",
    summary: "Changed reservations in commit order; keep next_cursor and ask again",
    query: reservationQuery.extend({ sort: sortBy(["updated_at"]) }),
    operation: graphql(
      `query ListChannelBookings($propertyId: ID, $first: Int, $after: String, $filter: HotelReservationFilter, $newestFirst: Boolean) {
        hotelReservationChanges(propertyId: $propertyId, first: $first, after: $after, filter: $filter, newestFirst: $newestFirst) {
          nodes { kind reservation { ...HotelReservationFields } } pageInfo { ...PageEnd }
        }
      }`,
      [ReservationFields, PageEnd],
    ),
    variables: ({ headers, query }) => ({
      ...pageVariables(query),
      ...propertyIn(headers),
      filter: reservationFilter(query),
      newestFirst: query.sort?.descending,
    }),
    reply: listReply(changeReply),
    present({ hotelReservationChanges: page }, { query }) {
      const { data, meta } = presentList(page, query, changeReply, ({ kind, reservation }) =>
        toContract({ ...reservation, change: kind }),
      );
      if (query.sort?.descending) return { data, meta };
      // A feed has no last page, so the cursor is there even when nothing more is.
      return { data, meta: { ...meta, next_cursor: page.pageInfo.endCursor ?? query.cursor ?? null } };
    },
  }),
];
