import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { ReservationFields, reservationReply } from "./reservation-shapes";
import { toContract, toGraph } from "./spelling";
import { key, text } from "./value-shapes";

export const frontDeskRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/api/v1/reservations/{id}/cancel",
    summary: "Cancel a reservation at its rate plans' penalty",
    body: z.object({
      reason: text,
      refund: z.boolean().nullish().describe("Give back what was paid less the penalty."),
    }),
    mostByDefault: {
      appliesTo: ({ refund }) => refund === true,
      condition: "With `refund`",
      advice: "refund gives back all that is due, and takes no amount",
    },
    example: { reason: "The flight was cancelled.", refund: true },
    operation: graphql(
      `mutation CancelReservation($id: ID!, $input: CancelHotelReservationInput, $idempotencyKey: String) {
        cancelHotelReservation(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...HotelReservationFields }
      }`,
      [ReservationFields],
    ),
    variables: ({ params, body }) => ({ ...params, input: body }),
    reply: reservationReply,
    present: ({ cancelHotelReservation }) => toContract(cancelHotelReservation),
  }),
  route({
    method: "POST",
    path: "/api/v1/reservations/{id}/check-in",
    summary: "Check a guest in to a vacant, clean room",
    body: z.object({
      room_id: key.nullish().describe("The room to give, of any type. One of the booked type by default."),
      room_ids: z.array(key).nullish().describe("The same, for a reservation of several rooms."),
      reinstate: z.boolean().nullish().describe("Take in a no-show who has turned up, and void their fee."),
    }),
    example: { reinstate: false },
    operation: graphql(
      `mutation CheckInReservation($id: ID!, $input: HotelCheckInInput, $idempotencyKey: String) {
        checkInHotelReservation(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...HotelReservationFields }
      }`,
      [ReservationFields],
    ),
    variables: ({ params, body: { room_id, room_ids, reinstate } }) => {
      const rooms = [...(room_id ? [room_id] : []), ...(room_ids ?? [])];
      const roomIds = rooms.length > 0 ? rooms : undefined;
      // With no choice there is no input, so that a key which release 0.1.0 stored still matches.
      return { ...params, input: roomIds || reinstate ? { roomIds, reinstate } : undefined };
    },
    reply: reservationReply,
    present: ({ checkInHotelReservation }) => toContract(checkInHotelReservation),
  }),
  route({
    method: "POST",
    path: "/api/v1/reservations/{id}/check-out",
    summary: "Check a guest out",
    body: z.object({
      city_ledger: z.boolean().nullish().describe("Raise an invoice for what is still owed."),
      bill_to: text.describe("Who owes that invoice; the guest by default."),
      refund: z.boolean().nullish().describe("Give back what was overpaid."),
    }),
    mostByDefault: {
      appliesTo: ({ refund, city_ledger }) => Boolean(refund || city_ledger),
      condition: "With `refund` or `city_ledger`",
      advice: "refund and city_ledger settle the whole balance, and take no amount",
    },
    example: { city_ledger: false },
    operation: graphql(
      `mutation CheckOutReservation($id: ID!, $input: HotelCheckOutInput, $idempotencyKey: String) {
        checkOutHotelReservation(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...HotelReservationFields }
      }`,
      [ReservationFields],
    ),
    variables: ({ params, body }) => ({ ...params, input: toGraph(body) }),
    reply: reservationReply,
    present: ({ checkOutHotelReservation }) => toContract(checkOutHotelReservation),
  }),
  route({
    method: "POST",
    path: "/api/v1/reservations/{id}/no-show",
    summary: "Mark a guest who was due as a no-show",
    operation: graphql(
      `mutation MarkNoShow($id: ID!, $idempotencyKey: String) { markHotelNoShow(id: $id, idempotencyKey: $idempotencyKey) { ...HotelReservationFields } }`,
      [ReservationFields],
    ),
    variables: ({ params }) => params,
    reply: reservationReply,
    present: ({ markHotelNoShow }) => toContract(markHotelNoShow),
  }),
  route({
    method: "POST",
    path: "/api/v1/reservations/{id}/move-room",
    summary: "Move a checked-in guest to another room",
    body: z.object({
      to_room_id: key,
      from_room_id: key.nullish().describe("Needed if the reservation has several rooms."),
    }),
    example: { to_room_id: 16 },
    operation: graphql(
      `mutation MoveGuest($id: ID!, $input: MoveHotelGuestInput!, $idempotencyKey: String) {
        moveHotelGuest(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...HotelReservationFields }
      }`,
      [ReservationFields],
    ),
    variables: ({ params, body }) => ({ ...params, input: toGraph(body) }),
    reply: reservationReply,
    present: ({ moveHotelGuest }) => toContract(moveHotelGuest),
  }),
];
