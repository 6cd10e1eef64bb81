import { Args, Ctx, Field, FieldResolver, Mutation, Query, Resolver, Root, Subscription } from "type-graphql";
import {
  actingTenant,
  actsFor,
  andEquals,
  type Context,
  type EventStream,
  id,
  line,
  optional,
  ownedOrNotFound,
  PARENT_ID,
  type Page,
  readChildPage,
  readPage,
  sql,
  type Transaction,
} from "#kernel";
import {
  Access,
  Argument,
  Id,
  PageArgs,
  Repeatable,
  type SignedRequest,
  SignedRequestInput,
  Value,
  Write,
} from "#kernel/graphql";
import { dispatchers, followEvents, readOperations, sendEvents, writeOperations } from "../access";
import type { Booking } from "../bookings/booking.entity";
import { BookingType } from "../bookings/booking-type";
import {
  type IngestChange,
  type IngestEvent,
  IngestEvents,
  IngestStatus,
  ingestChanged,
  loadEvent,
} from "./event.entity";
import { IngestEventConnection, IngestEventType } from "./event-type";
import { replayEvent } from "./process-event";
import { type Receipt, receiveEvent } from "./receive-event";

const USUAL_PATH = "/v1/ingest/bookings/events";

@Value("TourIngestReceipt", "Proof that an event is stored.")
class ReceiptType {
  @Field(() => IngestEventType, { description: "The event. For a repeat, it is the first one." })
  event!: IngestEventType;

  @Field(() => Boolean, { description: "Whether the same event had been received before." })
  isRepeat!: boolean;
}

function watchEvents({ services, actor }: Context, onlyId?: string | null): EventStream<IngestChange> {
  return services.feed.watch(ingestChanged, (change, tenantId) =>
    tenantId && actsFor(actor, tenantId) && (!onlyId || change.eventId === onlyId.toLowerCase()) ? [change] : [],
  );
}

@Resolver(() => BookingType)
export class BookingEventsResolver {
  @Access(dispatchers)
  @FieldResolver(() => IngestEventConnection, { description: "The events that were applied to it, by their own time." })
  events(
    @Root() booking: Booking,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<IngestEvent>> {
    return readChildPage(
      ctx,
      booking.id,
      { source: IngestEvents, where: sql`booking_id = ${PARENT_ID}`, sort: { eventTime: "timestamptz", id: "uuid" } },
      page,
    );
  }
}

@Resolver()
export class IngestResolver {
  @Access(sendEvents)
  @Repeatable()
  @Mutation(() => ReceiptType, {
    description: "Takes a channel's signed booking event. It is stored at once and applied by a job.",
  })
  ingestTourEvent(
    @Ctx() ctx: Context,
    @Argument("request", SignedRequestInput) request: SignedRequest,
    @Argument("path", optional(line(2000)).describe(`The path that was signed; ${USUAL_PATH} if left out.`))
    path?: string,
  ): Promise<Receipt> {
    return receiveEvent(ctx, request, path ?? USUAL_PATH);
  }

  @Access(followEvents)
  @Query(() => IngestEventType, { description: "One event, with what became of it." })
  async tourIngestEvent(@Ctx() ctx: Context, @Id("The event's id.") eventId: string): Promise<IngestEvent> {
    return ownedOrNotFound(ctx.actor, await loadEvent(ctx, eventId), "Event");
  }

  @Access(readOperations)
  @Query(() => IngestEventConnection, { description: "The tenant's events, newest first." })
  tourIngestEvents(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument(
      "status",
      optional(IngestStatus.input).describe("Only those with this status. FAILED gives the dead letters."),
    )
    status?: IngestStatus,
  ): Promise<Page<IngestEvent>> {
    const where = sql`tenant_id = ${actingTenant(ctx.actor)} ${andEquals(sql`status`, status)}`;
    return readPage(
      ctx,
      { source: IngestEvents, where, sort: { receivedAt: "timestamptz", id: "uuid" }, descending: true },
      page,
    );
  }

  @Access(writeOperations)
  @Write()
  @Mutation(() => IngestEventType, {
    description: "Queues a dead letter again with all of its retries, and records who did.",
  })
  replayTourIngestEvent(@Ctx() tx: Transaction, @Id("The event's id.") eventId: string): Promise<IngestEvent> {
    return replayEvent(tx, eventId);
  }

  @Access(followEvents)
  @Subscription(() => IngestEventType, {
    nullable: true,
    description: "Each of the tenant's events as its status changes, with the status it had at that moment.",
    subscribe: ({ context, args }) => watchEvents(context, args.id),
  })
  async tourIngestEventChanged(
    @Root() change: IngestChange,
    @Ctx() ctx: Context,
    @Argument("id", optional(id).describe("Follow only this event.")) _id?: string,
  ): Promise<IngestEvent | null> {
    const event = await loadEvent(ctx, change.eventId);
    return event && { ...event, status: change.status };
  }
}
