import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { type Route, route } from "../route";
import { choice } from "../shapes";
import { EVENT_STATUSES, EventFields, eventReply, presentEvent } from "./catalogue-shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { EVENT, EVENTS } from "./paths";

const eventChanges = z.object({
  name: z.string().nullish(),
  slug: z.string().nullish(),
  description: z.string().nullish(),
  timezone: z.string().nullish(),
  status: choice(EVENT_STATUSES).nullish(),
});

export const eventRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: EVENTS,
    summary: "The tenant's events, newest first",
    query: pageQuery.extend({
      status: choice(EVENT_STATUSES).optional(),
      q: z.string().optional().describe("Part of the name."),
    }),
    operation: graphql(
      `query ListEvents($first: Int, $after: String, $filter: ManagedEventFilter) {
        managedEvents(first: $first, after: $after, filter: $filter) { nodes { ...Event } pageInfo { ...PageEnd } }
      }`,
      [EventFields, PageEnd],
    ),
    variables: ({ query }) => ({ ...pageVariables(query), filter: { status: query.status, search: query.q } }),
    reply: listReply(eventReply),
    present: ({ managedEvents }) => presentList(managedEvents, presentEvent),
  }),
  route({
    method: "POST",
    path: EVENTS,
    summary: "Create an event",
    body: eventChanges.extend({ name: z.string() }),
    example: { name: "Winter Jazz", status: "published" },
    operation: graphql(
      `mutation CreateEvent($input: CreateEventInput!, $idempotencyKey: String) {
        createEvent(input: $input, idempotencyKey: $idempotencyKey) { ...Event }
      }`,
      [EventFields],
    ),
    variables: ({ body }) => ({ input: body }),
    statuses: [201],
    reply: eventReply,
    present: ({ createEvent }) => presentEvent(createEvent),
  }),
  route({
    method: "GET",
    path: EVENT,
    summary: "One of the tenant's events",
    operation: graphql(`query GetEvent($id: ID!) { managedEvent(id: $id) { ...Event } }`, [EventFields]),
    variables: ({ params }) => ({ id: params.event_id }),
    reply: eventReply,
    present: ({ managedEvent }) => presentEvent(managedEvent),
  }),
  route({
    method: "PATCH",
    path: EVENT,
    summary: "Change, publish or archive an event",
    body: eventChanges,
    example: { description: "Three nights of jazz." },
    operation: graphql(
      `mutation UpdateEvent($id: ID!, $input: UpdateEventInput!) { updateEvent(id: $id, input: $input) { ...Event } }`,
      [EventFields],
    ),
    variables: ({ params, body }) => ({ id: params.event_id, input: body }),
    failures: [409],
    reply: eventReply,
    present: ({ updateEvent }) => presentEvent(updateEvent),
  }),
  route({
    method: "DELETE",
    path: EVENT,
    summary: "Delete an event that has no held or sold seat",
    operation: graphql(`mutation DeleteEvent($id: ID!) { deleteEvent(id: $id) }`),
    variables: ({ params }) => ({ id: params.event_id }),
    failures: [409],
  }),
];
