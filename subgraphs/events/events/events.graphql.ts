import { Args, Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import { anyone, type Context, optional, ownedOrNotFound, type Page, type Transaction } from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateTimeScalar,
  Entity,
  foreignEntity,
  Id,
  Input,
  PageArgs,
  type Reference,
  Write,
} from "#kernel/graphql";
import { catalogueVisibility, readCatalogue, writeCatalogue } from "../access";
import { type Event, EventStatus, loadEvent } from "./event.entity";
import { EventFilter, listManagedEvents, listPublishedEvents, ManagedEventFilter } from "./find-events";
import { CreateEventInput, createEvent, deleteEvent, UpdateEventInput, updateEvent } from "./manage-events";

const TenantReference = foreignEntity("Tenant");

@Entity("Event", {
  description: "A show, match or conference. It has days, and each day has sessions with seats.",
  access: catalogueVisibility,
  load: loadEvent,
})
export class EventType {
  @Field(() => ID, { description: "The event's id." })
  id!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => String, { description: "Its name in URLs, unique in its tenant." })
  slug!: string;

  @Field(() => String, { nullable: true, description: "Plain text about it." })
  description!: string | null;

  @Field(() => String, { description: "The IANA zone of its venue, in which its days are dated." })
  timezone!: string;

  @Field(() => EventStatus.type, { description: "Whether the public can see it." })
  status!: EventStatus;

  @Computed(
    () => TenantReference,
    { description: "The business that sells it." },
    (event: Event) => ({ id: event.tenantId }),
  )
  organizer!: Reference;

  @Field(() => DateTimeScalar, { description: "When it was created." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was last changed." })
  updatedAt!: Date;
}

const EventConnection = connectionOf("Event", EventType);

@Resolver()
export class EventsResolver {
  @Access(anyone)
  @Query(() => EventConnection, { description: "Published events of all tenants, newest first." })
  events(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("filter", optional(EventFilter).describe("Narrows the list.")) filter?: EventFilter,
  ): Promise<Page<Event>> {
    return listPublishedEvents(ctx, page, filter);
  }

  @Access(anyone)
  @Query(() => EventType, { nullable: true, description: "A published event." })
  async event(@Ctx() ctx: Context, @Id("The event's id.") id: string): Promise<Event | null> {
    const event = await loadEvent(ctx, id);
    return event?.isPublic ? event : null;
  }

  @Access(readCatalogue)
  @Query(() => EventConnection, { description: "The tenant's own events of any status, newest first." })
  managedEvents(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("filter", optional(ManagedEventFilter).describe("Narrows the list.")) filter?: ManagedEventFilter,
  ): Promise<Page<Event>> {
    return listManagedEvents(ctx, page, filter);
  }

  @Access(readCatalogue)
  @Query(() => EventType, { description: "One of the tenant's own events, of any status." })
  async managedEvent(@Ctx() ctx: Context, @Id("The event's id.") id: string): Promise<Event> {
    return ownedOrNotFound(ctx.actor, await loadEvent(ctx, id), "Event");
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => EventType, { description: "Creates an event." })
  createEvent(@Ctx() tx: Transaction, @Input(CreateEventInput) input: CreateEventInput): Promise<Event | null> {
    return createEvent(tx, input);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => EventType, { description: "Changes, publishes or archives an event." })
  updateEvent(
    @Ctx() tx: Transaction,
    @Id("The event's id.") id: string,
    @Input(UpdateEventInput) input: UpdateEventInput,
  ): Promise<Event | null> {
    return updateEvent(tx, id, input);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => ID, {
    description: "Deletes an event with its days, sessions and seats, unless a seat is held or sold. Returns the id.",
  })
  deleteEvent(@Ctx() tx: Transaction, @Id("The event's id.") id: string): Promise<string> {
    return deleteEvent(tx, id);
  }
}
