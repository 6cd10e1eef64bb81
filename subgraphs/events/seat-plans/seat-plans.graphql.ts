import { Args, Ctx, Field, FieldResolver, ID, Int, Mutation, Query, Resolver, Root } from "type-graphql";
import { type Context, flag, id, ifVisible, listOf, type Money, optional, type Page, type Transaction } from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateTimeScalar,
  Entity,
  Id,
  Input,
  MoneyType,
  PageArgs,
  Value,
  Write,
} from "#kernel/graphql";
import { organisers, readCatalogue, writeCatalogue } from "../access";
import type { Session } from "../sessions/session.entity";
import { SessionType } from "../sessions/session-type";
import { applySeatPlan } from "./apply-seat-plan";
import {
  CreateSeatPlanInput,
  createSeatPlan,
  listSeatPlans,
  UpdateSeatPlanInput,
  updateSeatPlan,
} from "./manage-seat-plans";
import { loadSeatPlan, type SeatPlan } from "./seat-plan.entity";

@Value("SeatBlock", "Seats of one row of a plan that are alike.")
class SeatBlockType {
  @Field(() => String, { description: "The part of the venue." })
  sector!: string;

  @Field(() => String, { description: "The row's label." })
  row!: string;

  @Field(() => Int, { description: "The first seat's number." })
  from!: number;

  @Field(() => Int, { description: "The highest that a number may be." })
  to!: number;

  @Field(() => Int, { description: "From one seat's number to the next." })
  step!: number;

  @Field(() => MoneyType, { nullable: true, description: "The price of each, if it is not the session's." })
  price!: Money | null;

  @Field(() => Boolean, { description: "Whether they start out kept off sale." })
  blocked!: boolean;
}

@Entity("SeatPlan", { description: "A venue's seats, for sessions to copy.", access: organisers, load: loadSeatPlan })
class SeatPlanType {
  @Field(() => ID, { description: "The plan's id." })
  id!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => String, { description: "The ISO 4217 code of its prices." })
  currency!: string;

  @Computed(
    () => [SeatBlockType],
    { description: "Its seats, in the order given." },
    ({ blocks, currency }: SeatPlan) =>
      blocks.map((block) => ({ ...block, price: block.price === null ? null : { amount: block.price, currency } })),
  )
  blocks!: SeatBlockType[];

  @Field(() => Int, { description: "How many seats it has, blocked ones included." })
  seatCount!: number;

  @Field(() => Boolean, { description: "False once it is retired." })
  active!: boolean;

  @Field(() => DateTimeScalar, { description: "When it was created." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was last changed." })
  updatedAt!: Date;
}

const SeatPlanConnection = connectionOf("SeatPlan", SeatPlanType);

@Resolver(() => SessionType)
export class SeatPlansResolver {
  @Access(organisers)
  @FieldResolver(() => SeatPlanType, {
    nullable: true,
    description: "The plan that its seats were last copied from. Either may have changed since.",
  })
  seatPlan(@Root() session: Session, @Ctx() ctx: Context): Promise<SeatPlan | null> {
    return loadSeatPlan(ctx, session.seatPlanId ?? "");
  }

  @Access(readCatalogue)
  @Query(() => SeatPlanType, { name: "seatPlan", nullable: true, description: "One of the tenant's seat plans." })
  async ownSeatPlan(@Ctx() ctx: Context, @Id("The plan's id.") planId: string): Promise<SeatPlan | null> {
    return ifVisible(ctx.actor, organisers, await loadSeatPlan(ctx, planId));
  }

  @Access(readCatalogue)
  @Query(() => SeatPlanConnection, { description: "The tenant's seat plans, by name." })
  seatPlans(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("active", optional(flag).describe("Only active or only retired ones.")) active?: boolean,
  ): Promise<Page<SeatPlan>> {
    return listSeatPlans(ctx, page, active);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => SeatPlanType, { description: "Makes a seat plan, for `repeatSessions` and `applySeatPlan`." })
  createSeatPlan(@Ctx() tx: Transaction, @Input(CreateSeatPlanInput) input: CreateSeatPlanInput): Promise<SeatPlan> {
    return createSeatPlan(tx, input);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => SeatPlanType, {
    description: "Changes or retires a seat plan. Sessions keep their seats until `applySeatPlan` is given them.",
  })
  updateSeatPlan(
    @Ctx() tx: Transaction,
    @Id("The plan's id.") planId: string,
    @Input(UpdateSeatPlanInput) input: UpdateSeatPlanInput,
  ): Promise<SeatPlan> {
    return updateSeatPlan(tx, planId, input);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => [SessionType], {
    description:
      "Makes the sessions' seats the same as the plan's, all or none, and returns the sessions by start. Their capacities stay. Fails with HAS_SALES if a held or sold seat would go or be blocked.",
  })
  applySeatPlan(
    @Ctx() tx: Transaction,
    @Id("The plan's id.", "seatPlanId") planId: string,
    @Argument("sessionIds", listOf(id, 366).describe("Up to 366 sessions, which get at most 50,000 seats in all."))
    sessionIds: string[],
  ): Promise<Session[]> {
    return applySeatPlan(tx, planId, sessionIds);
  }
}
