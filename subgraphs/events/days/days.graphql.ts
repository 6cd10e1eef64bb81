import { Args, Ctx, Field, FieldResolver, ID, Mutation, Query, Resolver, Root } from "type-graphql";
import { andEquals, type Context, optional, PARENT_ID, type Page, readChildPage, sql, type Transaction } from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateScalar,
  DateTimeScalar,
  Entity,
  Id,
  Input,
  Notifies,
  PageArgs,
  Write,
} from "#kernel/graphql";
import { andVisible, catalogueVisibility, readCatalogue, writeCatalogue } from "../access";
import { type Event, loadEvent } from "../events/event.entity";
import { EventType } from "../events/events.graphql";
import { ownedWithin, type Parents, withinParents } from "../shared/parents";
import { type Day, DayStatus, DayViews, loadDay } from "./day.entity";
import { CreateDayInput, createDay, deleteDay, UpdateDayInput, updateDay } from "./manage-days";

@Entity("EventDay", {
  description: "One date on which an event has sessions.",
  access: catalogueVisibility,
  load: loadDay,
})
export class DayType {
  @Field(() => ID, { description: "The day's id." })
  id!: string;

  @Field(() => DateScalar, { description: "Its date in the event's zone." })
  date!: string;

  @Field(() => DayStatus.type, { description: "Whether it goes ahead." })
  status!: DayStatus;

  @Computed(
    () => EventType,
    { description: "Its event." },
    (day: Day, ctx) => loadEvent(ctx, day.eventId),
  )
  event!: EventType;

  @Field(() => DateTimeScalar, { description: "When it was created." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was last changed." })
  updatedAt!: Date;
}

const DayConnection = connectionOf("EventDay", DayType);

@Resolver(() => EventType)
export class EventDaysResolver {
  @FieldResolver(() => DayConnection, { description: "Its days by date. The public sees only active ones." })
  days(
    @Root() event: Event,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("status", optional(DayStatus.input).describe("Only those with this status.")) status?: DayStatus,
  ): Promise<Page<Day>> {
    const where = sql`days.event_id = ${PARENT_ID} ${andVisible(ctx, event, DayViews)} ${andEquals(sql`days.status`, status)}`;
    return readChildPage(ctx, event.id, { source: DayViews, where, sort: { date: "date" } }, page);
  }
}

@Resolver()
export class DaysResolver {
  @Access(readCatalogue)
  @Query(() => DayType, { description: "A day of one of the tenant's own events." })
  async managedEventDay(
    @Ctx() ctx: Context,
    @Id("The day's id.") id: string,
    @Argument("within", withinParents) parents: Parents,
  ): Promise<Day> {
    return ownedWithin(ctx.actor, await loadDay(ctx, id), parents, "Event day");
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => DayType, { description: "Adds a day to an event." })
  createEventDay(
    @Ctx() tx: Transaction,
    @Id("The event's id.", "eventId") eventId: string,
    @Input(CreateDayInput) input: CreateDayInput,
  ): Promise<Day | null> {
    return createDay(tx, eventId, input);
  }

  @Access(writeCatalogue)
  @Write()
  @Notifies()
  @Mutation(() => DayType, { description: "Changes or cancels a day." })
  updateEventDay(
    @Ctx() tx: Transaction,
    @Id("The day's id.") id: string,
    @Input(UpdateDayInput) input: UpdateDayInput,
    @Argument("within", withinParents) parents: Parents,
  ): Promise<Day | null> {
    return updateDay(tx, id, input, parents);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => ID, {
    description: "Deletes a day with its sessions and seats, unless a seat is held or sold. Returns the id.",
  })
  deleteEventDay(
    @Ctx() tx: Transaction,
    @Id("The day's id.") id: string,
    @Argument("within", withinParents) parents: Parents,
  ): Promise<string> {
    return deleteDay(tx, id, parents);
  }
}
