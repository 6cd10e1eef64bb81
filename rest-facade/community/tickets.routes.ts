import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { found, type Route, route } from "../route";
import { dateTime, uuid } from "../shapes";
import { pageQuery, pageVariables } from "./lists";
import { blankable } from "./value-shapes";

const TicketFields = graphql(`
  fragment OwnTicket on Ticket {
    id qrCode status typeName quantity issuedAt event { id name generalAdmission { phase coverPhotoUrl startsAt venue { name } } }
  }`);

const ticketReply = z
  .object({
    id: uuid,
    qr_code: z.string(),
    event: z.object({
      id: uuid,
      title: z.string(),
      cover_photo: z.string().nullable(),
      start_date: dateTime,
      location: z.object({ name: z.string() }),
    }),
    ticket_type: z.string(),
    quantity: z.int(),
    state: z.enum(["ACTIVE", "USED", "EXPIRED", "CANCELLED"]),
    purchased_at: dateTime,
  })
  .meta({ id: "CommunityTicket" });

const UNUSED_STATES = { UPCOMING: "ACTIVE", ONGOING: "ACTIVE", ENDED: "EXPIRED", CANCELLED: "CANCELLED" } as const;

function presentTicket(ticket: ResultOf<typeof TicketFields>): z.input<typeof ticketReply> {
  const { id, name, generalAdmission } = found(ticket.event, "Event");
  const { phase, coverPhotoUrl, startsAt, venue } = found(generalAdmission, "Event");
  return {
    id: ticket.id,
    qr_code: ticket.qrCode,
    event: { id, title: name, cover_photo: coverPhotoUrl, start_date: startsAt, location: venue },
    ticket_type: ticket.typeName ?? "",
    quantity: ticket.quantity,
    state: ticket.status === "VALID" ? UNUSED_STATES[phase] : ticket.status,
    purchased_at: ticket.issuedAt,
  };
}

export const ticketRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/api/v1/tickets/purchase",
    summary: "Hold places for 15 minutes, and get a page to pay on",
    body: z.object({
      event_id: uuid,
      ticket_type_id: blankable(uuid).describe("Needed if the event has several."),
      quantity: z.int().nullish().describe("1 by default."),
    }),
    example: {
      event_id: "00000000-0000-4000-8000-000000000000",
      ticket_type_id: "00000000-0000-4000-8000-000000000000",
      quantity: 1,
    },
    operation: graphql(`
      mutation Purchase($input: PurchaseAdmissionInput!, $idempotencyKey: String) {
        purchaseAdmission(input: $input, idempotencyKey: $idempotencyKey) { paymentUrl order { id expiresAt total { amount } } }
      }`),
    variables: ({ body }) => ({
      input: { eventId: body.event_id, ticketTypeId: body.ticket_type_id, quantity: body.quantity ?? 1 },
    }),
    reply: z.object({
      order_id: uuid,
      payment_url: z.string().nullable().describe("Null for a free order, whose ticket already exists."),
      amount: z.int(),
      expires_at: dateTime,
    }),
    present: ({ purchaseAdmission: { order, paymentUrl } }) => ({
      order_id: order.id,
      payment_url: paymentUrl,
      amount: order.total.amount,
      expires_at: order.expiresAt,
    }),
  }),
  route({
    method: "GET",
    path: "/api/v1/tickets/me",
    summary: "The caller's tickets for community events",
    query: pageQuery.extend({
      limit: pageQuery.shape.limit.describe("How many in each of the two lists; 100 by default."),
    }),
    operation: graphql(
      `query ListOwnTickets($first: Int, $skip: Int) {
        me {
          upcoming: admissionTickets(first: $first, skip: $skip, period: UPCOMING) { nodes { ...OwnTicket } }
          past: admissionTickets(first: $first, skip: $skip, period: PAST) { nodes { ...OwnTicket } }
        }
      }`,
      [TicketFields],
    ),
    variables: ({ query }) => pageVariables({ ...query, limit: query.limit ?? 100 }),
    reply: z.object({ upcoming: z.array(ticketReply), past: z.array(ticketReply) }),
    present: ({ me }) => ({
      upcoming: me.upcoming?.nodes.map(presentTicket) ?? [],
      past: me.past?.nodes.map(presentTicket) ?? [],
    }),
  }),
];
