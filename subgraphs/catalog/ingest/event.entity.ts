import { randomUUID } from "node:crypto";
import type { Managed } from "#kernel";
import {
  column,
  defineEnum,
  defineTable,
  defineTopic,
  type Loader,
  loaderById,
  type RowOf,
  States,
  type Topic,
  type Transaction,
  type ValueOf,
} from "#kernel";
import { OPERATIONS_AUDIENCE } from "../access";
import type { Booking, Channel } from "../bookings/booking.entity";

export const EventType = defineEnum("TourIngestEventType", "What a channel reports of a booking.", {
  created: "It was made, or made again after a cancellation.",
  updated: "Its details changed.",
  cancelled: "It was cancelled.",
});
export type EventType = ValueOf<typeof EventType>;

export const IngestStatus = defineEnum("TourIngestStatus", "How far an event has come.", {
  received: "Stored, and waiting for a try, or for the event that makes its booking.",
  processing: "Being applied.",
  done: "Applied to its booking.",
  failed: "A dead letter. Only a replay runs it again.",
});
export type IngestStatus = ValueOf<typeof IngestStatus>;

export const ingestStates: States<IngestStatus> = new States("event", "EVENT_INVALID_STATE", {
  received: ["processing", "received", "done", "failed"],
  processing: ["processing", "received", "done", "failed"],
  done: [],
  failed: ["received"],
});

/** What a booking has from its events. */
export type BookingDetails = Pick<
  Booking,
  | "customerName"
  | "customerEmail"
  | "customerPhone"
  | "tourDate"
  | "tourTime"
  | "adults"
  | "children"
  | "currency"
  | "totalPrice"
  | "pickupLocation"
  | "channelMeetingPoint"
  | "channelNote"
  | "namedPackageKey"
  | "externalProductRef"
>;

/** What one event says of its booking. A detail that it leaves out keeps its value, and null clears it. */
export type EventDetails = Partial<BookingDetails>;

export interface Replay {
  readonly at: string;
  readonly userId: string | null;
  readonly credentialId: string | null;
  readonly failureReason: string | null;
}

export const IngestEvents = defineTable("catalog.ingest_events", {
  id: column.uuid(),
  tenantId: column.uuid(),
  source: column.text().$type<Channel>(),
  reference: column.text(),
  type: column.text().$type<EventType>(),
  /** Cut to the second. With the three columns above, it tells one event from another. */
  eventTime: column.datetime(0),
  details: column.json<EventDetails>(),
  providerPayload: column.text().nullable(),
  status: column.text().$type<IngestStatus>(),
  /** Since it was received or last replayed. Kept here, so that an emptied queue does not start the count again. */
  attempts: column.integer(),
  failureReason: column.text().nullable(),
  bookingId: column.uuid().nullable(),
  replays: column.json<Replay[]>(),
  receivedAt: column.datetime(),
  processedAt: column.datetime().nullable(),
});
export type IngestEvent = RowOf<typeof IngestEvents>;
export type EventReport = Pick<
  IngestEvent,
  "source" | "reference" | "type" | "eventTime" | "details" | "providerPayload"
>;

export const loadEvent: Loader<IngestEvent | null> = loaderById(IngestEvents);

export function newEvent(tenantId: string, report: EventReport, now: Date): IngestEvent {
  return {
    ...report,
    id: randomUUID(),
    tenantId,
    status: "received",
    attempts: 0,
    failureReason: null,
    bookingId: null,
    replays: [],
    receivedAt: now,
    processedAt: null,
  };
}

export interface IngestChange {
  readonly eventId: string;
  readonly channel: Channel;
  readonly reference: string;
  readonly status: IngestStatus;
}

export const ingestChanged: Topic<IngestChange> = defineTopic("tour_ingest.status_changed", OPERATIONS_AUDIENCE);

export function setEventStatus(tx: Transaction, event: Managed<IngestEvent>, status: IngestStatus): void {
  ingestStates.move(event, status);
  announceEvent(tx, event);
}

export function announceEvent(tx: Transaction, event: IngestEvent): void {
  tx.publish(ingestChanged, event.tenantId, {
    eventId: event.id,
    channel: event.source,
    reference: event.reference,
    status: event.status,
  });
}
