import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { dateTime, lower, uuid } from "../shapes";
import { seatAliases, seatPlace, seatPlaceBody } from "./catalogue-shapes";

export const holdRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/v1/sessions/{session_id}/holds",
    summary: "Hold 1 to 20 seats, all or none",
    body: z.object({ seats: z.array(seatPlaceBody) }),
    aliases: seatAliases,
    example: { seats: [{ sector: "Stalls", row: "C", number: 5 }] },
    operation: graphql(`
      mutation PlaceHold($id: ID!, $seats: [SeatPlaceInput!]!, $idempotencyKey: String) {
        placeHold(sessionId: $id, seats: $seats, idempotencyKey: $idempotencyKey) {
          id status expiresAt subtotal { currency } items { seat { seatId sector row number } price { amount } }
        }
      }`),
    variables: ({ params, body }) => ({ id: params.session_id, seats: body.seats }),
    statuses: [201],
    reply: z.object({
      id: uuid,
      hold_id: uuid,
      session_id: uuid,
      status: z.enum(["active", "released", "expired", "converted"]),
      expires_at: dateTime,
      currency_code: z.string(),
      items: z.array(z.object({ seat_id: uuid.nullable(), ...seatPlace, price_cents: z.int() })),
    }),
    present: ({ placeHold: hold }, { params }) => ({
      id: hold.id,
      hold_id: hold.id,
      session_id: lower(params.session_id),
      status: lower(hold.status),
      expires_at: hold.expiresAt,
      currency_code: hold.subtotal.currency,
      items: hold.items.map(({ seat: { seatId, ...place }, price }) => ({
        seat_id: seatId,
        ...place,
        price_cents: price.amount,
      })),
    }),
  }),
  route({
    method: "DELETE",
    path: "/v1/sessions/{session_id}/holds/{hold_id}",
    summary: "Release a hold, and cancel its order if that is unpaid",
    operation: graphql(
      `mutation ReleaseHold($id: ID!, $sessionId: ID) { releaseHold(id: $id, sessionId: $sessionId) { id } }`,
    ),
    variables: ({ params }) => ({ id: params.hold_id, sessionId: params.session_id }),
    failures: [409],
  }),
];
