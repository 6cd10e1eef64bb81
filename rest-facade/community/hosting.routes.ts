import type { VariablesOf } from "gql.tada";
import { z } from "zod";
import { invalidField, parseInput } from "#kernel";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { choice, dateTime, minorUnits } from "../shapes";
import { HostedFields, hostedReply, PHASES, PRIVACIES, presentHosted } from "./event-shapes";
import { locationAsSent } from "./flat-location";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { blankable } from "./value-shapes";

const EVENT = "/api/v1/events/{event_id}";

const newEvent = z.object({
  title: z.string(),
  description: z.string().nullish(),
  category: z.string(),
  start_time: dateTime,
  end_time: dateTime,
  location: z
    .object({ name: z.string(), address: z.string(), latitude: z.number(), longitude: z.number() })
    .nullish()
    .describe("Give this, or the four `location_` fields."),
  location_name: z.string().nullish(),
  location_address: z.string().nullish(),
  location_lat: z.number().nullish(),
  location_lng: z.number().nullish(),
  max_attendees: z.int(),
  privacy: choice(PRIVACIES).nullish(),
  is_free: z.boolean().nullish(),
  price: minorUnits.nullish().describe("In whole rupiah, for an event with no `ticket_types`."),
  cover_photo: blankable(),
  photos: z.array(z.string()).nullish(),
  tags: z.array(z.string()).nullish(),
  ticket_types: z
    .array(
      z.object({ name: z.string(), price: minorUnits, quantity: z.int().nullish(), max_per_order: z.int().nullish() }),
    )
    .nullish(),
});
const eventChanges = newEvent.extend({
  title: z.string().nullish(),
  category: z.string().nullish(),
  start_time: dateTime.nullish(),
  end_time: dateTime.nullish(),
  max_attendees: z.int().nullish(),
});
type EventChanges = z.output<typeof eventChanges>;

const flatLocation = z.object({
  location_name: z.string(),
  location_address: z.string(),
  location_lat: z.number(),
  location_lng: z.number(),
});

const example = {
  title: "Sunday Sketch Walk",
  description: "Bring a pencil.",
  category: "Art",
  start_time: "2040-07-15T08:00:00+07:00",
  end_time: "2040-07-15T11:00:00+07:00",
  location: { name: "Taman Fatahillah", address: "Kota Tua, Jakarta", latitude: -6.1347, longitude: 106.8133 },
  max_attendees: 30,
  privacy: "public",
  is_free: false,
  price: 50_000,
} as const;

const fieldNames = {
  name: "title",
  startsAt: "start_time",
  endsAt: "end_time",
  venue: "location",
  capacity: "max_attendees",
  coverPhotoUrl: "cover_photo",
  photoUrls: "photos",
};

const CreateEvent = graphql(
  `mutation CreateEvent($input: CreateCommunityEventInput!, $idempotencyKey: String) {
    createCommunityEvent(input: $input, idempotencyKey: $idempotencyKey) { ...HostedEvent }
  }`,
  [HostedFields],
);
const UpdateEvent = graphql(
  `mutation UpdateEvent($id: ID!, $input: UpdateCommunityEventInput!) { updateCommunityEvent(id: $id, input: $input) { ...HostedEvent } }`,
  [HostedFields],
);
type EventInput = VariablesOf<typeof CreateEvent>["input"];

function venueOf(body: EventChanges): EventInput["venue"] | undefined {
  if (body.location || Object.keys(flatLocation.shape).every((name) => Reflect.get(body, name) == null))
    return body.location ?? undefined;
  const flat = parseInput(flatLocation, body);
  return {
    name: flat.location_name,
    address: flat.location_address,
    latitude: flat.location_lat,
    longitude: flat.location_lng,
  };
}

function eventInput(body: EventChanges): VariablesOf<typeof UpdateEvent>["input"] {
  return {
    name: body.title,
    description: body.description,
    category: body.category,
    startsAt: body.start_time,
    endsAt: body.end_time,
    venue: venueOf(body),
    capacity: body.max_attendees,
    privacy: body.privacy,
    isFree: body.is_free,
    price: body.price,
    coverPhotoUrl: body.cover_photo,
    photoUrls: body.photos,
    tags: body.tags,
    ticketTypes: body.ticket_types?.length
      ? body.ticket_types.map(({ max_per_order, ...type }) => ({ ...type, maxPerOrder: max_per_order }))
      : undefined,
  };
}

export const hostingRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/users/me/events",
    summary: "The events that the caller hosts, latest start first",
    query: pageQuery.extend({ status: choice(PHASES).optional() }),
    operation: graphql(
      `query ListHostedEvents($first: Int, $skip: Int, $phase: EventPhase) {
        me { hostedEvents(first: $first, skip: $skip, phase: $phase) { totalCount nodes { ...HostedEvent } } }
      }`,
      [HostedFields],
    ),
    variables: ({ query }) => ({ ...pageVariables(query), phase: query.status }),
    reply: listReply(hostedReply),
    present: ({ me }, { query }) => presentList(me.hostedEvents, query, presentHosted),
  }),
  route({
    method: "POST",
    path: "/api/v1/events",
    summary: "Publish a community event",
    body: newEvent,
    example,
    fieldNames,
    pathAsSent: locationAsSent,
    operation: CreateEvent,
    variables({ body }) {
      const input = eventInput(body);
      if (!input.venue) throw invalidField("location", "is required");
      return { input: input as EventInput };
    },
    statuses: [201],
    reply: z.object({ data: hostedReply }),
    present: ({ createCommunityEvent }) => ({ data: presentHosted(createCommunityEvent) }),
  }),
  route({
    method: "PUT",
    path: EVENT,
    summary: "Change an upcoming event that nobody has ordered; what is left out stays",
    body: eventChanges,
    example,
    fieldNames,
    pathAsSent: locationAsSent,
    operation: UpdateEvent,
    variables: ({ params, body }) => ({ id: params.event_id, input: eventInput(body) }),
    reply: z.object({ data: hostedReply }),
    present: ({ updateCommunityEvent }) => ({ data: presentHosted(updateCommunityEvent) }),
  }),
  route({
    method: "DELETE",
    path: EVENT,
    summary: "Delete an upcoming event that nobody has ordered",
    operation: graphql(`mutation DeleteEvent($id: ID!) { deleteCommunityEvent(id: $id) }`),
    variables: ({ params }) => ({ id: params.event_id }),
    reply: z.object({ success: z.literal(true), message: z.string() }),
    present: () => ({ success: true as const, message: "Event deleted successfully" }),
  }),
];
