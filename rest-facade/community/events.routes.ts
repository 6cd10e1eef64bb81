import { z } from "zod";
import { graphql } from "../operation";
import { found, type Route, route } from "../route";
import { ExtraFields, extrasReply, ListedFields, listedReply, presentExtras, presentListed } from "./event-shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { personReply, presentPerson } from "./user-shapes";

const queryNumber = z.preprocess(
  (given) => (typeof given === "string" && given.trim() ? Number(given) : given),
  z.number({ error: ({ input }) => (input == null ? "is required" : "must be a number, with a dot for decimals") }),
);

const listQuery = pageQuery.extend({
  category: z.string().optional(),
  search: z.string().optional().describe("Part of the title."),
});

export const eventRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/events",
    summary: "Upcoming and ongoing community events, soonest first",
    query: listQuery,
    operation: graphql(
      `query ListEvents($first: Int, $skip: Int, $filter: CommunityEventFilter) {
        communityEvents(first: $first, skip: $skip, filter: $filter) { totalCount nodes { ...ListedEvent } }
      }`,
      [ListedFields],
    ),
    variables: ({ query }) => ({ ...pageVariables(query), filter: { category: query.category, search: query.search } }),
    reply: listReply(listedReply),
    present: ({ communityEvents }, { query }) => presentList(communityEvents, query, presentListed),
  }),
  route({
    method: "GET",
    path: "/api/v1/events/nearby",
    summary: "Upcoming and ongoing community events around a point, nearest first",
    query: listQuery.extend({
      lat: queryNumber.meta({ examples: [-6.2] }),
      lng: queryNumber.meta({ examples: [106.82] }),
      radius: queryNumber.optional().describe("In kilometres; 10 by default."),
    }),
    aliases: { lat: ["latitude"], lng: ["longitude", "lon"], radius: ["radius_km"] },
    fieldNames: { latitude: "lat", longitude: "lng", radiusKm: "radius" },
    operation: graphql(
      `query ListNearbyEvents($first: Int, $skip: Int, $filter: CommunityEventFilter) {
        communityEvents(first: $first, skip: $skip, filter: $filter) { totalCount nodes { ...ListedEvent } }
      }`,
      [ListedFields],
    ),
    variables: ({ query: { lat, lng, radius, category, search, ...page } }) => ({
      ...pageVariables(page),
      filter: { category, search, near: { latitude: lat, longitude: lng, radiusKm: radius } },
    }),
    reply: listReply(listedReply),
    present: ({ communityEvents }, { query }) => presentList(communityEvents, query, presentListed),
  }),
  route({
    method: "GET",
    path: "/api/v1/events/{event_id}",
    summary: "A community event, with its ticket types",
    operation: graphql(
      `query GetEvent($id: ID!) {
        event(id: $id, kind: GENERAL_ADMISSION) { ...ListedEvent host { followedByViewer } viewerTickets { id } generalAdmission { ...EventExtras } }
      }`,
      [ListedFields, ExtraFields],
    ),
    variables: ({ params }) => ({ id: params.event_id }),
    reply: listedReply.extend({
      ...extrasReply.shape,
      host: personReply.extend({ is_following: z.boolean() }).nullable(),
      is_registered: z.boolean(),
    }),
    present(data) {
      const event = found(data.event, "Event");
      return {
        ...presentListed(event),
        ...presentExtras(found(event.generalAdmission, "Event")),
        host: event.host && { ...presentPerson(event.host), is_following: event.host.followedByViewer },
        is_registered: event.viewerTickets.length > 0,
      };
    },
  }),
];
