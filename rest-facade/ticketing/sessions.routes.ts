import { z } from "zod";
import { graphql, PageEnd } from "../operation";
import { type Route, route } from "../route";
import { choice, dateTime, minorUnits } from "../shapes";
import { presentSession, SESSION_STATUSES, SessionFields, sessionReply } from "./catalogue-shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { SESSION, SESSIONS, theDay, theSession } from "./paths";

const sessionChanges = z.object({
  name: z.string().nullish(),
  starts_at: dateTime.nullish(),
  ends_at: dateTime.nullish(),
  price_cents: minorUnits.nullish(),
  currency_code: z.string().nullish(),
  capacity: z.int().nullish(),
  sales_starts_at: dateTime.nullish(),
  sales_ends_at: dateTime.nullish(),
  status: choice(SESSION_STATUSES).nullish(),
});

type SessionBody = z.output<typeof sessionChanges>;

interface SessionInput<Body extends SessionBody> {
  name: Body["name"];
  startsAt: Body["starts_at"];
  endsAt: Body["ends_at"];
  price: Body["price_cents"];
  currency: Body["currency_code"];
  capacity: Body["capacity"];
  salesStartsAt: Body["sales_starts_at"];
  salesEndsAt: Body["sales_ends_at"];
  status: Body["status"];
}

function sessionInput<Body extends SessionBody>(body: Body): SessionInput<Body> {
  return {
    name: body.name,
    startsAt: body.starts_at,
    endsAt: body.ends_at,
    price: body.price_cents,
    currency: body.currency_code,
    capacity: body.capacity,
    salesStartsAt: body.sales_starts_at,
    salesEndsAt: body.sales_ends_at,
    status: body.status,
  };
}

export const sessionRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: SESSIONS,
    summary: "A day's sessions, by start",
    query: pageQuery,
    operation: graphql(
      `query ListSessions($id: ID!, $within: EventParentsInput, $first: Int, $after: String) {
        managedEventDay(id: $id, within: $within) { sessions(first: $first, after: $after) { nodes { ...Session } pageInfo { ...PageEnd } } }
      }`,
      [SessionFields, PageEnd],
    ),
    variables: ({ params, query }) => ({ ...theDay(params), ...pageVariables(query) }),
    reply: listReply(sessionReply),
    present: ({ managedEventDay }) => presentList(managedEventDay.sessions, presentSession),
  }),
  route({
    method: "POST",
    path: SESSIONS,
    summary: "Add a session to a day",
    body: sessionChanges.extend({
      name: z.string(),
      starts_at: dateTime,
      ends_at: dateTime,
      price_cents: minorUnits,
      capacity: z.int(),
    }),
    example: {
      name: "Evening",
      starts_at: "2040-07-14T20:00:00-03:00",
      ends_at: "2040-07-14T22:00:00-03:00",
      price_cents: 5000,
      capacity: 100,
      status: "published",
    },
    operation: graphql(
      `mutation CreateSession($id: ID!, $within: EventParentsInput, $input: CreateSessionInput!, $idempotencyKey: String) {
        createSession(dayId: $id, within: $within, input: $input, idempotencyKey: $idempotencyKey) { ...Session }
      }`,
      [SessionFields],
    ),
    variables: ({ params, body }) => ({ ...theDay(params), input: sessionInput(body) }),
    statuses: [201],
    reply: sessionReply,
    present: ({ createSession }) => presentSession(createSession),
  }),
  route({
    method: "GET",
    path: SESSION,
    summary: "One session",
    operation: graphql(
      `query GetSession($id: ID!, $within: EventParentsInput) { managedSession(id: $id, within: $within) { ...Session } }`,
      [SessionFields],
    ),
    variables: ({ params }) => theSession(params),
    reply: sessionReply,
    present: ({ managedSession }) => presentSession(managedSession),
  }),
  route({
    method: "PATCH",
    path: SESSION,
    summary: "Change, publish, move or cancel a session",
    body: sessionChanges,
    example: { price_cents: 6000 },
    operation: graphql(
      `mutation UpdateSession($id: ID!, $within: EventParentsInput, $input: UpdateSessionInput!) {
        updateSession(id: $id, within: $within, input: $input) { ...Session }
      }`,
      [SessionFields],
    ),
    variables: ({ params, body }) => ({ ...theSession(params), input: sessionInput(body) }),
    failures: [409],
    reply: sessionReply,
    present: ({ updateSession }) => presentSession(updateSession),
  }),
  route({
    method: "DELETE",
    path: SESSION,
    summary: "Delete a session that has no held or sold seat",
    operation: graphql(
      `mutation DeleteSession($id: ID!, $within: EventParentsInput) { deleteSession(id: $id, within: $within) }`,
    ),
    variables: ({ params }) => theSession(params),
    failures: [409],
  }),
];
