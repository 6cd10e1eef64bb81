import { Args, Ctx, FieldResolver, ID, Mutation, Query, Resolver, Root } from "type-graphql";
import { anyone, type Context, optional, type Page, type Transaction } from "#kernel";
import { Access, Argument, connectionOf, Id, Input, Notifies, PageArgs, Write } from "#kernel/graphql";
import { readCatalogue, writeCatalogue } from "../access";
import type { Day } from "../days/day.entity";
import { DayType } from "../days/days.graphql";
import type { Event } from "../events/event.entity";
import { EventType } from "../events/events.graphql";
import { ifOfNamedTenant } from "../events/find-events";
import { ownedWithin, type Parents, withinParents } from "../shared/parents";
import { listSessions, visibleSession } from "./find-sessions";
import { CreateSessionInput, createSession, deleteSession, UpdateSessionInput, updateSession } from "./manage-sessions";
import { loadSession, type Session, SessionStatus } from "./session.entity";
import { SessionType } from "./session-type";

const SessionConnection = connectionOf("Session", SessionType);
const statusFilter = optional(SessionStatus.input).describe("Only those with this status.");

@Resolver(() => EventType)
export class EventSessionsResolver {
  @FieldResolver(() => SessionConnection, {
    description: "The sessions of all its days, by start. The public sees only published ones.",
  })
  sessions(
    @Root() event: Event,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("status", statusFilter) status?: SessionStatus,
  ): Promise<Page<Session>> {
    return listSessions(ctx, "eventId", event, page, status);
  }
}

@Resolver(() => DayType)
export class DaySessionsResolver {
  @FieldResolver(() => SessionConnection, {
    description: "Its sessions by start. The public sees only published ones.",
  })
  sessions(
    @Root() day: Day,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("status", statusFilter) status?: SessionStatus,
  ): Promise<Page<Session>> {
    return listSessions(ctx, "dayId", day, page, status);
  }
}

@Resolver()
export class SessionsResolver {
  @Access(anyone)
  @Query(() => SessionType, { nullable: true, description: "A public session, or one of the caller's own." })
  async session(@Ctx() ctx: Context, @Id("The session's id.") id: string): Promise<Session | null> {
    return ifOfNamedTenant(ctx, await visibleSession(ctx, id));
  }

  @Access(readCatalogue)
  @Query(() => SessionType, { description: "A session of one of the tenant's own events." })
  async managedSession(
    @Ctx() ctx: Context,
    @Id("The session's id.") id: string,
    @Argument("within", withinParents) parents: Parents,
  ): Promise<Session> {
    return ownedWithin(ctx.actor, await loadSession(ctx, id), parents, "Session");
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => SessionType, {
    description: "Adds a session to a day. Give it seats with `addSeats` or `applySeatPlan`.",
  })
  createSession(
    @Ctx() tx: Transaction,
    @Id("The day's id.", "dayId") dayId: string,
    @Input(CreateSessionInput) input: CreateSessionInput,
    @Argument("within", withinParents) parents: Parents,
  ): Promise<Session | null> {
    return createSession(tx, dayId, input, parents);
  }

  @Access(writeCatalogue)
  @Write()
  @Notifies()
  @Mutation(() => SessionType, { description: "Changes, publishes, moves or cancels a session." })
  updateSession(
    @Ctx() tx: Transaction,
    @Id("The session's id.") id: string,
    @Input(UpdateSessionInput) input: UpdateSessionInput,
    @Argument("within", withinParents) parents: Parents,
  ): Promise<Session | null> {
    if (input.capacity === undefined) return updateSession(tx, id, input, parents);
    return tx.ports.waitlists.addCapacity(tx, "seat", [id], () => updateSession(tx, id, input, parents));
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => ID, { description: "Deletes a session with its seats, unless one is held or sold. Returns the id." })
  deleteSession(
    @Ctx() tx: Transaction,
    @Id("The session's id.") id: string,
    @Argument("within", withinParents) parents: Parents,
  ): Promise<string> {
    return deleteSession(tx, id, parents);
  }
}
