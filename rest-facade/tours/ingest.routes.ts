import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route, signedRequest } from "../route";
import { date, dateTime, uuid } from "../shapes";
import { CHANNELS, one } from "./value-shapes";

const EVENTS = "/v1/ingest/bookings/events";
const SIGNING_HEADERS = ["x-signature", "x-signature-algorithm", "x-timestamp", "x-nonce", "x-idempotency-key"];
const eventType = z.enum(["CREATED", "UPDATED", "CANCELLED"]);
const text = z.string().nullish();

const eventBody = z
  .object({
    payloadVersion: z.literal("v1"),
    eventType,
    eventTime: dateTime,
    source: z.enum(CHANNELS),
    externalBookingRef: z.string(),
    customer: z.object({ name: text, email: text, phone: text }).nullish(),
    booking: z
      .object({
        tourDate: date.optional(),
        tourTime: text,
        adult: z.int().optional(),
        child: z.int().nullish(),
        currency: z.string().optional(),
        totalPrice: z.number().optional().describe("In major units. It comes with `currency`."),
        pickupLocation: text,
        meetingPoint: text,
        note: text,
        packageRefKey: text.describe("The id of an item or a variant."),
        externalProductRef: text.describe("The channel's own code for the product, for a mapping to resolve."),
      })
      .optional()
      .describe(
        "CREATED needs tourDate, adult, currency and totalPrice. A field that is left out keeps its value, and null clears it.",
      ),
    raw: z.looseObject({}).nullish().describe("Kept for staff to read."),
  })
  .meta({ id: "TourBookingEvent" });

const EventFields = graphql(`fragment TourEvent on TourIngestEvent {
  id channel reference type eventTime receivedAt status attempts failureReason bookingId processedAt
}`);
type Event = ResultOf<typeof EventFields>;

const accepted = z.object({
  eventId: uuid,
  source: z.enum(CHANNELS),
  externalBookingRef: z.string(),
  eventType,
  eventTime: dateTime,
  receivedAt: dateTime,
  processStatus: z.enum(["RECEIVED", "PROCESSING", "DONE", "FAILED"]),
});

const progressReply = one(
  accepted
    .extend({
      attempts: z.int(),
      failureReason: z.string().nullable(),
      result: z
        .object({ bookingKey: uuid, processedAt: dateTime.nullable() })
        .nullable()
        .describe("Set once it is DONE."),
    })
    .meta({ id: "TourIngestProgress" }),
);

function presentAccepted({
  id,
  channel,
  reference,
  type,
  eventTime,
  receivedAt,
  status,
}: Event): z.input<typeof accepted> {
  return {
    eventId: id,
    source: channel,
    externalBookingRef: reference,
    eventType: type,
    eventTime,
    receivedAt,
    processStatus: status,
  };
}

function presentProgress(event: Event): z.input<typeof progressReply> {
  const { attempts, failureReason, bookingId, processedAt } = event;
  return {
    data: {
      ...presentAccepted(event),
      attempts,
      failureReason,
      result: bookingId ? { bookingKey: bookingId, processedAt } : null,
    },
  };
}

export const ingestRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: EVENTS,
    summary: "Take a channel's signed booking event",
    signedBy: SIGNING_HEADERS,
    body: eventBody,
    example: {
      payloadVersion: "v1",
      eventType: "CREATED",
      eventTime: "2030-01-05T08:30:00Z",
      source: "VIATOR",
      externalBookingRef: "BR-88210",
      customer: { name: "Ingrid Solberg", email: "ingrid@example.com" },
      booking: { tourDate: "2030-02-11", tourTime: "08:00", adult: 2, currency: "EUR", totalPrice: 79.8 },
    },
    operation: graphql(
      `mutation IngestEvent($request: SignedRequestInput!, $path: String) {
        ingestTourEvent(request: $request, path: $path) { isRepeat event { ...TourEvent } }
      }`,
      [EventFields],
    ),
    variables: (request) => ({
      request: signedRequest(request, [...SIGNING_HEADERS, "content-type"]),
      path: request.path,
    }),
    statuses: [202],
    failures: [409, 422],
    reply: one(accepted.extend({ idempotentReplay: z.boolean() })),
    // A repeat gets the first reply, however far the event has come since.
    present: ({ ingestTourEvent: { event, isRepeat } }) => ({
      data: { ...presentAccepted({ ...event, status: "RECEIVED" }), idempotentReplay: isRepeat },
    }),
  }),
  route({
    method: "GET",
    path: `${EVENTS}/{eventId}`,
    summary: "What became of an event",
    operation: graphql(`query GetIngestEvent($eventId: ID!) { tourIngestEvent(id: $eventId) { ...TourEvent } }`, [
      EventFields,
    ]),
    variables: ({ params }) => params,
    reply: progressReply,
    present: ({ tourIngestEvent }) => presentProgress(tourIngestEvent),
  }),
  route({
    method: "POST",
    path: `${EVENTS}/{eventId}/replay`,
    summary: "Run a failed event again",
    operation: graphql(
      `mutation ReplayEvent($eventId: ID!, $idempotencyKey: String) {
        replayTourIngestEvent(id: $eventId, idempotencyKey: $idempotencyKey) { ...TourEvent }
      }`,
      [EventFields],
    ),
    variables: ({ params }) => params,
    statuses: [202],
    reply: progressReply,
    present: ({ replayTourIngestEvent }) => presentProgress(replayTourIngestEvent),
  }),
];
