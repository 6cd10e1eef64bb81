import { Field, ID, Int } from "type-graphql";
import { type Context, isStaffOf, type Money } from "#kernel";
import { Access, Computed, DateTimeScalar, Entity, MoneyField, Value } from "#kernel/graphql";
import { catalogueVisibility, organisers } from "../access";
import { loadDay } from "../days/day.entity";
import { DayType } from "../days/days.graphql";
import { loadEvent } from "../events/event.entity";
import { EventType } from "../events/events.graphql";
import { isOnSale, loadSession, type Session, SessionStatus, salesEndOf } from "./session.entity";
import { isPastCutOff } from "./session-outlook";
import { loadSeatCounts } from "./taken-seats";

@Value("SeatCounts", "How a session's seats stand.")
class SeatCountsType {
  @Field(() => Int, { description: "Seats in a live hold." })
  held!: number;

  @Field(() => Int, { description: "Seats with a ticket." })
  sold!: number;

  @Field(() => Int, { description: "Seats kept off sale." })
  blocked!: number;
}

async function countAvailable(session: Session, ctx: Context): Promise<number> {
  const [{ held, sold, blocked }, isCutOff] = await Promise.all([
    loadSeatCounts(ctx, session.id),
    isPastCutOff(ctx, session),
  ]);
  if (isCutOff || (salesEndOf(session) <= ctx.startedAt && !isStaffOf(ctx, session.tenantId))) return 0;
  return Math.max(0, Math.min(session.capacity, session.seatCount - blocked) - held - sold);
}

@Entity("Session", {
  description: "One performance of an event, with its own seat map.",
  access: catalogueVisibility,
  load: loadSession,
})
export class SessionType {
  @Field(() => ID, { description: "The session's id." })
  id!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => DateTimeScalar, { description: "When it starts." })
  startsAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it ends." })
  endsAt!: Date;

  @MoneyField("The price of a seat that has none of its own, before the service fee.")
  price!: Money;

  @Field(() => Int, { description: "The most seats that may be held or sold." })
  capacity!: number;

  @Computed(
    () => Int,
    {
      description:
        "How many more seats can be held. For the public, none once sales have closed or it is past its cut-off.",
    },
    countAvailable,
  )
  availableSeats!: number;

  @Access(organisers)
  @Computed(
    () => SeatCountsType,
    { description: "How its seats stand." },
    (session: Session, ctx) => loadSeatCounts(ctx, session.id),
  )
  seatCounts!: SeatCountsType;

  @Field(() => DateTimeScalar, { nullable: true, description: "When sales open, if not on publication." })
  salesStartsAt!: Date | null;

  @Field(() => DateTimeScalar, {
    nullable: true,
    description: "When sales close, if that is before the session's end.",
  })
  salesEndsAt!: Date | null;

  @Computed(
    () => Boolean,
    {
      description:
        "Whether it is public, within its sales window and not over. Past its cut-off, it is on sale only to staff.",
    },
    async (session: Session, ctx) => isOnSale(session, ctx.startedAt) && !(await isPastCutOff(ctx, session)),
  )
  onSale!: boolean;

  @Field(() => SessionStatus.type, { description: "Its own status." })
  status!: SessionStatus;

  @Computed(
    () => DayType,
    { description: "Its day." },
    (session: Session, ctx) => loadDay(ctx, session.dayId),
  )
  day!: DayType;

  @Computed(
    () => EventType,
    { description: "Its event." },
    (session: Session, ctx) => loadEvent(ctx, session.eventId),
  )
  event!: EventType;

  @Field(() => DateTimeScalar, { description: "When it was created." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was last changed." })
  updatedAt!: Date;
}
