import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { found, type Route, route } from "../route";
import {
  DayFields,
  dayReply,
  EventFields,
  eventReply,
  presentDay,
  presentEvent,
  presentSeat,
  presentSession,
  SeatFields,
  SessionFields,
  seatAliases,
  seatQuery,
  seatReply,
  sessionReply,
} from "./catalogue-shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";

const ORGANISER_HEADER = {
  "X-Tenant-Id": "Only this organiser's. The host's subdomain does the same; with neither, every organiser's.",
};

export const storefrontRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/v1/events",
    summary: "Published events, newest first",
    headers: ORGANISER_HEADER,
    failures: [404],
    query: pageQuery.extend({
      q: z.string().optional().describe("Part of the name."),
      tenant_id: z.string().optional(),
    }),
    operation: graphql(
      `query ListPublicEvents($first: Int, $after: String, $filter: EventFilter) {
        events(first: $first, after: $after, filter: $filter) { nodes { ...Event } pageInfo { ...PageEnd } }
      }`,
      [EventFields, PageEnd],
    ),
    variables: ({ query }) => ({ ...pageVariables(query), filter: { search: query.q, tenantId: query.tenant_id } }),
    reply: listReply(eventReply),
    present: ({ events }) => presentList(events, presentEvent),
  }),
  route({
    method: "GET",
    path: "/v1/events/{event_id}",
    summary: "A published event, with its days and their sessions",
    headers: ORGANISER_HEADER,
    query: pageQuery.pick({ cursor: true }),
    operation: graphql(
      `query GetPublicEvent($id: ID!, $after: String) {
        event(id: $id, kind: SEATED) {
          ...Event
          days(first: 200, status: ACTIVE) { nodes { ...Day } }
          sessions(first: 200, after: $after, status: PUBLISHED) { nodes { ...Session day { ...Day } } pageInfo { ...PageEnd } }
        }
      }`,
      [EventFields, DayFields, SessionFields, PageEnd],
    ),
    variables: ({ params, query }) => ({ id: params.event_id, after: query.cursor }),
    reply: eventReply.extend({
      days: z.array(dayReply.extend({ sessions: z.array(sessionReply) })),
      next_cursor: z.string().nullable().describe("Set if the event has more than these 200 sessions."),
    }),
    present(data) {
      const event = found(data.event, "Event");
      const { data: sessions, next_cursor } = presentList(event.sessions, presentSession);
      const days = new Map(
        [...event.days.nodes, ...event.sessions.nodes.map(({ day }) => day)].map((day) => [day.id, presentDay(day)]),
      );
      const active = [...days.values()].filter(({ status }) => status === "active");
      return {
        ...presentEvent(event),
        days: active.map((day) => ({
          ...day,
          sessions: sessions.filter((session) => session.event_day_id === day.id),
        })),
        next_cursor,
      };
    },
  }),
  route({
    method: "GET",
    path: "/v1/sessions/{session_id}/seats",
    summary: "A published session's seats",
    headers: ORGANISER_HEADER,
    query: seatQuery,
    aliases: seatAliases,
    operation: graphql(
      `query ListPublicSeats($id: ID!, $first: Int, $after: String, $status: SeatStatus, $sector: String) {
        session(id: $id) { seats(first: $first, after: $after, status: $status, sector: $sector) { nodes { ...Seat } pageInfo { ...PageEnd } } }
      }`,
      [SeatFields, PageEnd],
    ),
    variables: ({ params, query }) => ({
      id: params.session_id,
      ...pageVariables(query),
      status: query.status,
      sector: query.sector,
    }),
    reply: listReply(seatReply),
    present: ({ session }, { params }) =>
      presentList(found(session, "Session").seats, (seat) => presentSeat(seat, params.session_id)),
  }),
];
