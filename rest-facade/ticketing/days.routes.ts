import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { type Route, route } from "../route";
import { choice, date } from "../shapes";
import { DAY_STATUSES, DayFields, dayReply, presentDay } from "./catalogue-shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { DAY, DAYS, theDay } from "./paths";

const dayChanges = z.object({ date: date.nullish(), status: choice(DAY_STATUSES).nullish() });

export const dayRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: DAYS,
    summary: "An event's days, by date",
    query: pageQuery,
    operation: graphql(
      `query ListDays($id: ID!, $first: Int, $after: String) {
        managedEvent(id: $id) { days(first: $first, after: $after) { nodes { ...Day } pageInfo { ...PageEnd } } }
      }`,
      [DayFields, PageEnd],
    ),
    variables: ({ params, query }) => ({ id: params.event_id, ...pageVariables(query) }),
    reply: listReply(dayReply),
    present: ({ managedEvent }) => presentList(managedEvent.days, presentDay),
  }),
  route({
    method: "POST",
    path: DAYS,
    summary: "Add a day to an event",
    body: dayChanges.extend({ date }),
    example: { date: "2040-07-14" },
    operation: graphql(
      `mutation CreateDay($id: ID!, $input: CreateEventDayInput!, $idempotencyKey: String) {
        createEventDay(eventId: $id, input: $input, idempotencyKey: $idempotencyKey) { ...Day }
      }`,
      [DayFields],
    ),
    variables: ({ params, body }) => ({ id: params.event_id, input: body }),
    statuses: [201],
    reply: dayReply,
    present: ({ createEventDay }) => presentDay(createEventDay),
  }),
  route({
    method: "GET",
    path: DAY,
    summary: "One day of an event",
    operation: graphql(
      `query GetDay($id: ID!, $within: EventParentsInput) { managedEventDay(id: $id, within: $within) { ...Day } }`,
      [DayFields],
    ),
    variables: ({ params }) => theDay(params),
    reply: dayReply,
    present: ({ managedEventDay }) => presentDay(managedEventDay),
  }),
  route({
    method: "PATCH",
    path: DAY,
    summary: "Change or cancel a day",
    body: dayChanges,
    example: { status: "active" },
    operation: graphql(
      `mutation UpdateDay($id: ID!, $within: EventParentsInput, $input: UpdateEventDayInput!) {
        updateEventDay(id: $id, within: $within, input: $input) { ...Day }
      }`,
      [DayFields],
    ),
    variables: ({ params, body }) => ({ ...theDay(params), input: body }),
    failures: [409],
    reply: dayReply,
    present: ({ updateEventDay }) => presentDay(updateEventDay),
  }),
  route({
    method: "DELETE",
    path: DAY,
    summary: "Delete a day that has no held or sold seat",
    operation: graphql(
      `mutation DeleteDay($id: ID!, $within: EventParentsInput) { deleteEventDay(id: $id, within: $within) }`,
    ),
    variables: ({ params }) => theDay(params),
    failures: [409],
  }),
];
