import { Field, ID, Int } from "type-graphql";
import { Access, Computed, connectionOf, DateTimeScalar, Entity, Value } from "#kernel/graphql";
import { dispatchers, eventReaders } from "../access";
import { Channel, loadBooking } from "../bookings/booking.entity";
import { BookingType } from "../bookings/booking-type";
import { EventType, type IngestEvent, IngestStatus, loadEvent, type Replay } from "./event.entity";

@Value("TourIngestReplay", "One replay of a dead letter.")
class ReplayType {
  @Computed(
    () => DateTimeScalar,
    { description: "When it was asked for." },
    (replay: Replay) => new Date(replay.at),
  )
  replayedAt!: Date;

  @Field(() => ID, { nullable: true, description: "The user who asked, if the token was a user's." })
  userId!: string | null;

  @Field(() => ID, { nullable: true, description: "The sign-in or token that was used." })
  credentialId!: string | null;

  @Field(() => String, { nullable: true, description: "Why the event had failed." })
  failureReason!: string | null;
}

@Entity("TourIngestEvent", {
  description: "One thing that a channel reported of a booking.",
  access: eventReaders,
  load: loadEvent,
})
export class IngestEventType {
  @Field(() => ID, { description: "The event's id." })
  id!: string;

  @Computed(
    () => Channel.type,
    { description: "The channel." },
    (event: IngestEvent) => event.source,
  )
  channel!: Channel;

  @Field(() => String, { description: "The booking's reference on that channel." })
  reference!: string;

  @Field(() => EventType.type, { description: "What it reports." })
  type!: EventType;

  @Field(() => DateTimeScalar, { description: "When it happened on the channel, cut to the second." })
  eventTime!: Date;

  @Field(() => IngestStatus.type, { description: "How far it has come." })
  status!: IngestStatus;

  @Field(() => Int, { description: "How often it has been tried since it was received or last replayed." })
  attempts!: number;

  @Field(() => String, { nullable: true, description: "Why its last try failed." })
  failureReason!: string | null;

  @Field(() => ID, { nullable: true, description: "Its booking's id, once it is done." })
  bookingId!: string | null;

  @Access(dispatchers)
  @Computed(
    () => BookingType,
    { nullable: true, description: "Its booking, once it is done." },
    (event: IngestEvent, ctx) => loadBooking(ctx, event.bookingId ?? ""),
  )
  booking!: BookingType | null;

  @Access(dispatchers)
  @Field(() => String, {
    nullable: true,
    description: "The event's `raw` value, in the channel's own format, as JSON text.",
  })
  providerPayload!: string | null;

  @Access(dispatchers)
  @Field(() => [ReplayType], { description: "Who replayed it and when, oldest first." })
  replays!: ReplayType[];

  @Field(() => DateTimeScalar, { description: "When it was first received." })
  receivedAt!: Date;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it was applied." })
  processedAt!: Date | null;
}

export const IngestEventConnection: object = connectionOf("TourIngestEvent", IngestEventType);
