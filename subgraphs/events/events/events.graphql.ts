import { Args, Ctx, Field, Float, ID, Mutation, Query, Resolver } from "type-graphql";
import { anyone, type Context, optional, type Page, type Transaction } from "#kernel";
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
import { eventVisibility, readCatalogue, writeCatalogue } from "../access";
import { GeneralAdmissionType } from "../admission/admission-type";
import { readStanding } from "../admission/standing";
import { type Event, EventKind, EventPrivacy, EventStatus, loadEvent, ownSeatedEvent } from "./event.entity";
import {
  EventFilter,
  ifOfNamedTenant,
  listManagedEvents,
  listPublishedEvents,
  ManagedEventFilter,
} from "./find-events";
import { CreateEventInput, createEvent, deleteEvent, UpdateEventInput, updateEvent } from "./manage-events";

const TenantReference = foreignEntity("Tenant");
export const UserReference = foreignEntity("User");

@Entity("Event", {
  description:
    "A show, match or gathering. A seated event has days, and each day has sessions with seats. A community event has a host and `generalAdmission`.",
  access: eventVisibility,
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

  @Field(() => EventKind.type, { description: "How it sells its places." })
  kind!: EventKind;

  @Field(() => EventPrivacy.type, {
    description: "Who can see it once it is published. A seated event is always PUBLIC.",
  })
  privacy!: EventPrivacy;

  @Computed(
    () => UserReference,
    {
      nullable: true,
      description: "The user who hosts it. Null for a seated event, or if they deleted their account.",
    },
    ({ hostId }: Event) => hostId && { id: hostId },
  )
  host!: Reference | null;

  @Computed(
    () => GeneralAdmissionType,
    { nullable: true, description: "Its time, place and ticket types. Null for a seated event." },
    ({ id, kind, standingThen }: Event, ctx) => (kind === "seated" ? null : (standingThen ?? readStanding(ctx, id))),
  )
  generalAdmission!: GeneralAdmissionType | null;

  @Field(() => Float, { nullable: true, description: "In a search with `near`, how far away it is along the ground." })
  distanceKm!: number | null;

  @Field(() => DateTimeScalar, { description: "When it was created." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was last changed." })
  updatedAt!: Date;
}

export const EventConnection = connectionOf("Event", EventType);

@Resolver()
export class EventsResolver {
  @Access(anyone)
  @Query(() => EventConnection, {
    description:
      "Published seated events, newest first: of the tenant that the request names by header or subdomain, or else of all. `communityEvents` lists the other kind.",
  })
  events(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("filter", optional(EventFilter).describe("Narrows the list.")) filter?: EventFilter,
  ): Promise<Page<Event>> {
    return listPublishedEvents(ctx, page, filter);
  }

  @Access(anyone)
  @Query(() => EventType, {
    nullable: true,
    description: "A published event of either kind, if its privacy lets the caller see it.",
  })
  async event(
    @Ctx() ctx: Context,
    @Id("The event's id.") id: string,
    @Argument("kind", optional(EventKind.input).describe("Only if it is of this kind.")) kind?: EventKind,
  ): Promise<Event | null> {
    const event = await loadEvent(ctx, id);
    if (!(event?.isPublic || event?.isShared) || event.kind !== (kind ?? event.kind)) return null;
    return event.kind === "seated" ? ifOfNamedTenant(ctx, event) : event;
  }

  @Access(readCatalogue)
  @Query(() => EventConnection, { description: "The tenant's own seated events of any status, newest first." })
  managedEvents(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("filter", optional(ManagedEventFilter).describe("Narrows the list.")) filter?: ManagedEventFilter,
  ): Promise<Page<Event>> {
    return listManagedEvents(ctx, page, filter);
  }

  @Access(readCatalogue)
  @Query(() => EventType, { description: "One of the tenant's own seated events, of any status." })
  async managedEvent(@Ctx() ctx: Context, @Id("The event's id.") id: string): Promise<Event> {
    return ownSeatedEvent(ctx, await loadEvent(ctx, id));
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => EventType, { description: "Creates a seated event." })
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
