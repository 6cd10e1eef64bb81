import { Args, Ctx, Field, FieldResolver, Int, Resolver, Root, Subscription } from "type-graphql";
import { type Context, type EventStream, flag, optional, type Page, prose } from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateTimeScalar,
  Id,
  NumberedPageArgs,
  PageArgs,
  type Reference,
  Value,
} from "#kernel/graphql";
import { theHost } from "../access";
import { doorChanged, type GeneralAdmission } from "../admission/admission.entity";
import { GeneralAdmissionType } from "../admission/admission-type";
import type { Event } from "../events/event.entity";
import { EventType, UserReference } from "../events/events.graphql";
import { hostedEvent } from "../hosting/host-event";
import { anyParticipant, participantOf, readCommunity, theParticipant } from "../participants";
import { loadTicket, type Ticket } from "../tickets/ticket.entity";
import { TicketConnection, TicketType } from "../tickets/tickets.graphql";
import {
  type Attendee,
  type DoorCount,
  listAttendees,
  listInvitees,
  loadDoorCount,
  loadEventsAttended,
} from "./find-attendees";
import { listOwnTickets, loadOwnTicketsOfEvent, TicketPeriod } from "./own-tickets";

@Value("EventAttendee", "One buyer at a community event, however many tickets they bought.")
class AttendeeType {
  @Field(() => String, { description: "The name that they bought under." })
  name!: string;

  @Computed(
    () => UserReference,
    { nullable: true, description: "Their account. Null if they bought as a guest." },
    ({ userId }: Attendee) => userId && { id: userId },
  )
  user!: Reference | null;

  @Computed(
    () => [TicketType],
    { description: "Their tickets, oldest first." },
    ({ ticketIds }: Attendee, ctx) => Promise.all(ticketIds.map((id) => loadTicket(ctx, id))),
  )
  tickets!: TicketType[];

  @Field(() => DateTimeScalar, { description: "When they first paid." })
  purchasedAt!: Date;

  @Field(() => DateTimeScalar, { nullable: true, description: "When they were first checked in." })
  checkedInAt!: Date | null;
}

@Value("DoorCount", "How many people a community event expects, and how many are in.")
class DoorCountType {
  @Field(() => Int, { description: "Paid admissions." })
  expected!: number;

  @Field(() => Int, { description: "Admissions on tickets that are checked in." })
  admitted!: number;
}

const AttendeeConnection = connectionOf("EventAttendee", AttendeeType);
const InviteeConnection = connectionOf("EventInvitee", UserReference);

@Resolver(() => GeneralAdmissionType)
export class GuestListResolver {
  @Access(theHost)
  @FieldResolver(() => AttendeeConnection, { nullable: true, description: "Its buyers, in order of purchase." })
  attendees(
    @Root() admission: GeneralAdmission,
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
    @Argument("checkedIn", optional(flag).describe("Only those who are, or are not, checked in.")) checkedIn?: boolean,
    @Argument(
      "search",
      optional(prose(254)).describe(
        "Words of a name, in any order and case and without accents, or a whole e-mail address.",
      ),
    )
    search?: string,
  ): Promise<Page<Attendee>> {
    return listAttendees(ctx, admission.id, page, checkedIn, search);
  }

  @Access(theHost)
  @FieldResolver(() => InviteeConnection, { nullable: true, description: "The users whom the host has invited." })
  invitees(
    @Root() admission: GeneralAdmission,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<Reference>> {
    return listInvitees(ctx, admission.id, page);
  }

  @Access(theHost)
  @FieldResolver(() => DoorCountType, { nullable: true, description: "How its door stands." })
  doorCount(@Root() admission: GeneralAdmission, @Ctx() ctx: Context): Promise<DoorCount> {
    return loadDoorCount(ctx, admission.id);
  }
}

async function watchDoor(ctx: Context, eventId: string): Promise<EventStream<{ eventId: string }>> {
  const { id } = await hostedEvent(ctx, eventId.trim());
  return ctx.services.feed.watch(doorChanged, (change) => (change.eventId === id ? [change] : []));
}

@Resolver()
export class DoorResolver {
  @Access(readCommunity)
  @Subscription(() => DoorCountType, {
    description: "For its host, a community event's door count after each sale, refund and check-in.",
    subscribe: ({ context, args }) => watchDoor(context, args.eventId),
  })
  doorCountChanged(
    @Root() change: { eventId: string },
    @Ctx() ctx: Context,
    @Id("The event's id.", "eventId") _eventId: string,
  ): Promise<DoorCount> {
    return loadDoorCount(ctx, change.eventId);
  }
}

@Resolver(() => EventType)
export class ViewerTicketsResolver {
  @FieldResolver(() => [TicketType], {
    description: "The caller's own general-admission tickets for it, leaving out refunded ones.",
  })
  async viewerTickets(@Root() event: Event, @Ctx() ctx: Context): Promise<readonly Ticket[]> {
    return participantOf(ctx.actor) ? loadOwnTicketsOfEvent(ctx, event.id) : [];
  }
}

@Resolver(() => UserReference)
export class UserTicketsResolver {
  @Access(theParticipant<Reference>("that user", (user) => user.id))
  @FieldResolver(() => TicketConnection, { nullable: true, description: "Their tickets for community events." })
  admissionTickets(
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
    @Argument("period", optional(TicketPeriod.input).describe("Only those of this period.")) period?: TicketPeriod,
  ): Promise<Page<Ticket>> {
    return listOwnTickets(ctx, page, period);
  }

  @Access(anyParticipant)
  @FieldResolver(() => Int, { description: "How many community events they have been checked in at." })
  eventsAttended(@Root() user: Reference, @Ctx() ctx: Context): Promise<number> {
    return loadEventsAttended(ctx, user.id);
  }
}
