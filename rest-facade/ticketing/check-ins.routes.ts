import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { dateTime, uuid } from "../shapes";
import { seatPlace } from "./catalogue-shapes";

export const checkInRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/v1/checkins/validate-qr",
    summary: "Scan a ticket; it admits once",
    body: z.object({ qr_code: z.string(), session_id: uuid }),
    example: { qr_code: "tkt_...", session_id: "00000000-0000-4000-8000-000000000000" },
    operation: graphql(`
      mutation CheckIn($sessionId: ID!, $qrCode: String!, $idempotencyKey: String) {
        checkIn(sessionId: $sessionId, qrCode: $qrCode, idempotencyKey: $idempotencyKey) {
          refusal at ticket { id holderName usedAt seat { sector row number } }
        }
      }`),
    variables: ({ body }) => ({ sessionId: body.session_id, qrCode: body.qr_code }),
    failures: [404],
    reply: z.object({
      status: z.enum(["approved", "denied"]),
      reason: z.enum(["CHECKIN_ALREADY_USED", "CHECKIN_TICKET_INVALID", "CHECKIN_WRONG_SESSION"]).nullable(),
      timestamp: dateTime,
      ticket: z
        .object({
          id: uuid,
          holder_name: z.string(),
          seat: z.object(seatPlace).nullable(),
          used_at: dateTime.nullable(),
        })
        .nullable(),
    }),
    present: ({ checkIn: { refusal, at, ticket } }) => ({
      status: refusal ? ("denied" as const) : ("approved" as const),
      reason:
        refusal &&
        (refusal === "ALREADY_USED" || refusal === "WRONG_SESSION"
          ? (`CHECKIN_${refusal}` as const)
          : ("CHECKIN_TICKET_INVALID" as const)),
      timestamp: at,
      ticket: ticket && { id: ticket.id, holder_name: ticket.holderName, seat: ticket.seat, used_at: ticket.usedAt },
    }),
  }),
];
