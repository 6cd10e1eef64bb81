import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { conflict, type Failure, gone, refused } from "#kernel";
import { graphql } from "../operation";
import { found, type Route, route } from "../route";
import { choice, dateTime, uuid } from "../shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { PersonFields } from "./user-shapes";

const ScanFields = graphql(`fragment Scan on CheckIn { refusal at }`);
type Refusal = NonNullable<ResultOf<typeof ScanFields>["refusal"]>;

const REASONS: Readonly<Record<Refusal, string>> = {
  ALREADY_USED: "The ticket is already checked in",
  TICKET_INVALID: "The ticket was refunded, or its event was cancelled",
  WRONG_SESSION: "The ticket is for another event",
  WRONG_CODE: "qr_data is not this ticket's code",
  WRONG_HOLDER: "The ticket does not belong to this user_id",
  TOO_EARLY: "Check-in opens when the event starts",
  TOO_LATE: "The event has ended",
};

// One rule judges both routes, but the contract gives each its own statuses.

function refusedAtList(refusal: Refusal): Failure {
  if (refusal === "TOO_EARLY" || refusal === "TOO_LATE") return refused(refusal, REASONS[refusal]);
  return refused(refusal === "ALREADY_USED" ? "ALREADY_CHECKED_IN" : "INVALID_TICKET", REASONS[refusal]);
}

function refusedAtScan(refusal: Refusal): Failure {
  if (refusal === "ALREADY_USED") return conflict("ALREADY_CHECKED_IN", REASONS[refusal]);
  if (refusal === "TOO_LATE" || refusal === "TICKET_INVALID") return gone("TICKET_EXPIRED", REASONS[refusal]);
  return refused(refusal === "WRONG_CODE" ? "INVALID_QR" : refusal, REASONS[refusal]);
}

const attendeeReply = z.object({
  id: uuid.nullable().describe("The user's. Null for someone who bought as a guest."),
  name: z.string(),
  avatar: z.string().nullable(),
  ticket_id: uuid.describe("Their next unused ticket, or else their first."),
  ticket_type: z.string().describe("Joined by commas if they bought several types."),
  quantity: z.int().describe("How many people their tickets admit."),
  checked_in: z.boolean(),
  checked_in_at: dateTime.nullable(),
  purchased_at: dateTime,
});

export const doorRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/events/{event_id}/attendees",
    summary: "An event's buyers, for its host",
    query: pageQuery.extend({
      status: choice(["confirmed", "pending"]).optional().describe("Whether they are checked in."),
      search: z.string().optional().describe("Part of a name, or a whole e-mail address."),
    }),
    operation: graphql(
      `query ListAttendees($id: ID!, $first: Int, $skip: Int, $checkedIn: Boolean, $search: String) {
        hostedEvent(id: $id) {
          generalAdmission {
            checkedIn: attendees(first: 1, checkedIn: true) { totalCount }
            attendees(first: $first, skip: $skip, checkedIn: $checkedIn, search: $search) {
              totalCount
              nodes { name purchasedAt checkedInAt user { ...Person } tickets { id typeName quantity status } }
            }
          }
        }
      }`,
      [PersonFields],
    ),
    variables: ({ params, query }) => ({
      id: params.event_id,
      ...pageVariables(query),
      checkedIn: query.status && query.status === "CONFIRMED",
      search: query.search,
    }),
    reply: listReply(attendeeReply).extend({
      checked_in_count: z.int().describe("Over the whole event, whatever the filters."),
    }),
    present({ hostedEvent }, { query }) {
      const { attendees, checkedIn } = found(hostedEvent.generalAdmission, "Event");
      const list = presentList(
        found(attendees, "Event"),
        query,
        ({ name, user, tickets, checkedInAt, purchasedAt }) => ({
          id: user?.id ?? null,
          name,
          avatar: user?.avatarUrl ?? null,
          ticket_id: found(tickets.find(({ status }) => status === "VALID") ?? tickets[0], "Ticket").id,
          ticket_type: [...new Set(tickets.map(({ typeName }) => typeName))].join(", "),
          quantity: tickets.reduce((people, { quantity }) => people + quantity, 0),
          checked_in: checkedInAt !== null,
          checked_in_at: checkedInAt,
          purchased_at: purchasedAt,
        }),
      );
      return { ...list, checked_in_count: checkedIn?.totalCount ?? 0 };
    },
  }),
  route({
    method: "POST",
    path: "/api/v1/events/{event_id}/check-in",
    summary: "Check an attendee in, as the host",
    body: z.object({
      user_id: uuid.nullish(),
      ticket_id: uuid.nullish().describe("The user's next unused ticket if left out."),
    }),
    example: { user_id: "00000000-0000-4000-8000-000000000000", ticket_id: "00000000-0000-4000-8000-000000000000" },
    operation: graphql(
      `mutation CheckInAttendee($eventId: ID!, $ticketId: ID, $userId: ID, $idempotencyKey: String) {
        checkInAttendee(eventId: $eventId, ticketId: $ticketId, userId: $userId, idempotencyKey: $idempotencyKey) { ...Scan ticket { holder { id } } }
      }`,
      [ScanFields],
    ),
    variables: ({ params, body }) => ({ eventId: params.event_id, ticketId: body.ticket_id, userId: body.user_id }),
    reply: z.object({
      success: z.literal(true),
      message: z.string(),
      data: z.object({ user_id: uuid.nullable(), checked_in_at: dateTime }),
    }),
    present({ checkInAttendee: { refusal, at, ticket } }) {
      if (refusal) throw refusedAtList(refusal);
      return {
        success: true as const,
        message: "Check-in successful",
        data: { user_id: ticket?.holder?.id ?? null, checked_in_at: at },
      };
    },
  }),
  route({
    method: "POST",
    path: "/api/v1/tickets/{ticket_id}/checkin",
    summary: "Check a ticket in by its code, as its holder or the host",
    body: z.object({ qr_data: z.string() }),
    example: { qr_data: "tkt_..." },
    fieldNames: { qrCode: "qr_data" },
    operation: graphql(
      `mutation CheckInTicket($ticketId: ID!, $qrCode: String!, $idempotencyKey: String) {
        checkInAdmissionTicket(ticketId: $ticketId, qrCode: $qrCode, idempotencyKey: $idempotencyKey) { ...Scan }
      }`,
      [ScanFields],
    ),
    variables: ({ params, body }) => ({ ticketId: params.ticket_id, qrCode: body.qr_data }),
    failures: [410],
    reply: z.object({ success: z.literal(true), usedAt: dateTime }),
    present({ checkInAdmissionTicket: { refusal, at } }) {
      if (refusal) throw refusedAtScan(refusal);
      return { success: true as const, usedAt: at };
    },
  }),
];
