import { Args, Ctx, FieldResolver, ID, Mutation, Query, Resolver, Root } from "type-graphql";
import { anyone, type Context, optional, type Page, type Transaction } from "#kernel";
import { Access, Argument, Id, Input, NumberedPageArgs, type Reference, Write } from "#kernel/graphql";
import { EventPhase } from "../admission/admission.entity";
import type { Event } from "../events/event.entity";
import { EventConnection, EventType, UserReference } from "../events/events.graphql";
import { anyParticipant, readCommunity, writeCommunity } from "../participants";
import { cancelEvent } from "./cancel-event";
import { ChangeEventInput, HostEventInput } from "./event-input";
import { CommunityEventFilter, listCommunityEvents, listHostedEvents } from "./find-community-events";
import { changeEvent, deleteHostedEvent, hostEvent, hostedEvent } from "./host-event";
import { invite, uninvite } from "./invitations";
import { MoveEventInput, moveEvent } from "./move-event";

@Resolver()
export class HostingResolver {
  @Access(anyone)
  @Query(() => EventConnection, {
    description: "Public community events and those of the caller's friends, soonest or nearest first.",
  })
  communityEvents(
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
    @Argument("filter", optional(CommunityEventFilter).describe("Narrows the list.")) filter?: CommunityEventFilter,
  ): Promise<Page<Event>> {
    return listCommunityEvents(ctx, page, filter);
  }

  @Access(readCommunity)
  @Query(() => EventType, { description: "A community event that the caller hosts." })
  hostedEvent(@Ctx() ctx: Context, @Id("The event's id.") id: string): Promise<Event> {
    return hostedEvent(ctx, id);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => EventType, {
    description:
      "Publishes a community event with the caller as its host. It is sold by the tenant in `X-Tenant-Id` if the caller is its staff, else by the community's.",
  })
  createCommunityEvent(@Ctx() tx: Transaction, @Input(HostEventInput) input: HostEventInput): Promise<Event | null> {
    return hostEvent(tx, input);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => EventType, {
    description: "Changes the caller's own event. Fails with EVENT_NOT_EDITABLE unless it is `editable`.",
  })
  updateCommunityEvent(
    @Ctx() tx: Transaction,
    @Id("The event's id.") id: string,
    @Input(ChangeEventInput) input: ChangeEventInput,
  ): Promise<Event | null> {
    return changeEvent(tx, id, input);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => ID, {
    description:
      "Deletes the caller's own event, and returns its id. Fails with EVENT_NOT_EDITABLE unless it is `editable`.",
  })
  deleteCommunityEvent(@Ctx() tx: Transaction, @Id("The event's id.") id: string): Promise<string> {
    return deleteHostedEvent(tx, id);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => EventType, {
    description:
      "Calls off an event that has not ended, and refunds its buyers in full. For its host, and for admins of the tenant that sells it. Safe to repeat.",
  })
  cancelCommunityEvent(@Ctx() tx: Transaction, @Id("The event's id.") id: string): Promise<Event> {
    return cancelEvent(tx, id);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => EventType, {
    description:
      "Moves the caller's own upcoming event. Its buyers are told, keep their tickets, and can claim a refund for 7 days.",
  })
  moveCommunityEvent(
    @Ctx() tx: Transaction,
    @Id("The event's id.") id: string,
    @Input(MoveEventInput) input: MoveEventInput,
  ): Promise<Event | null> {
    return moveEvent(tx, id, input);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => EventType, {
    description: "Lets a user see, and buy tickets for, the caller's event that is not public. Safe to repeat.",
  })
  inviteToCommunityEvent(
    @Ctx() tx: Transaction,
    @Id("The event's id.", "eventId") eventId: string,
    @Id("The user's id.", "userId") userId: string,
  ): Promise<Event> {
    return invite(tx, eventId, userId);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => EventType, { description: "Withdraws an invitation. A ticket that the user has bought stays good." })
  uninviteFromCommunityEvent(
    @Ctx() tx: Transaction,
    @Id("The event's id.", "eventId") eventId: string,
    @Id("The user's id.", "userId") userId: string,
  ): Promise<Event> {
    return uninvite(tx, eventId, userId);
  }
}

@Resolver(() => UserReference)
export class HostedEventsResolver {
  @Access(anyParticipant)
  @FieldResolver(() => EventConnection, {
    description: "The community events that they host and the caller may see, latest start first.",
  })
  hostedEvents(
    @Root() user: Reference,
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
    @Argument("phase", optional(EventPhase.input).describe("Only those in this phase.")) phase?: EventPhase,
  ): Promise<Page<Event>> {
    return listHostedEvents(ctx, user.id, page, phase);
  }
}
