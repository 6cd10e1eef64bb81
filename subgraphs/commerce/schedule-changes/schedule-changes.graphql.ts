import { Args, Ctx, Field, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import type { Context, Page, ScheduleAction, Transaction } from "#kernel";
import { actingTenant, ownedOrNotFound, readPage, sql, staffWithAny } from "#kernel";
import {
  Access,
  connectionOf,
  DateTimeScalar,
  Id,
  Input,
  Notifies,
  PageArgs,
  StockKindField,
  Value,
  Write,
} from "#kernel/graphql";
import { manageOrders, readOrders } from "../orders/find-orders";
import type {} from "../port";
import { CallOffInput, callOff } from "./begin-change";
import type { ScheduleChange } from "./schedule-change.entity";
import { loadScheduleChange, ScheduleActionEnum, ScheduleChanges } from "./schedule-change.entity";

@Value("ScheduleChange", "A seller's move or call-off, and how far the job that tells or refunds its buyers has got.")
class ScheduleChangeType {
  @Field(() => ID, { description: "Its id, for `scheduleChange`." })
  id!: string;

  @StockKindField("What kind of thing was sold for it.")
  kind!: string;

  @Field(() => ID, { description: "The id of what was moved or called off." })
  subjectId!: string;

  @Field(() => String, { description: "What that is called." })
  name!: string;

  @Field(() => ScheduleActionEnum.type, { description: "What was done to it." })
  action!: ScheduleAction;

  @Field(() => Boolean, { description: "Whether its bookings are cancelled and refunded, and not only told." })
  refunds!: boolean;

  @Field(() => String, { nullable: true, description: "The words that its buyers are sent." })
  message!: string | null;

  @Field(() => Int, { description: "How many orders, and bookings with no order, it concerns." })
  total!: number;

  @Field(() => Int, { description: "How many of those have been dealt with." })
  done!: number;

  @Field(() => Int, { description: "How many could not be. Each is among the `attentionItems`." })
  failed!: number;

  @Field(() => DateTimeScalar, {
    nullable: true,
    description: "When the last was dealt with. Refunds can still be on their way.",
  })
  finishedAt!: Date | null;

  @Field(() => DateTimeScalar, { description: "When it was done." })
  createdAt!: Date;
}

const ScheduleChangeConnection = connectionOf("ScheduleChange", ScheduleChangeType);

@Resolver()
export class ScheduleChangesResolver {
  @Access(staffWithAny("admin", "orders.read", "refunds.write"))
  @Query(() => ScheduleChangeType, { description: "One move or call-off, with its progress." })
  async scheduleChange(@Ctx() ctx: Context, @Id("Its id.") id: string): Promise<ScheduleChange> {
    return ownedOrNotFound(ctx.actor, await loadScheduleChange(ctx, id), "Schedule change");
  }

  @Access(readOrders)
  @Query(() => ScheduleChangeConnection, { description: "The tenant's moves and call-offs, newest first." })
  scheduleChanges(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<ScheduleChange>> {
    const where = sql`tenant_id = ${actingTenant(ctx.actor)}`;
    return readPage(
      ctx,
      { source: ScheduleChanges, where, sort: { createdAt: "timestamptz", id: "uuid" }, descending: true },
      page,
    );
  }

  @Access(manageOrders)
  @Write()
  @Notifies()
  @Mutation(() => ScheduleChangeType, {
    description:
      "Stops sales at once, and starts a job that cancels every booking, refunds it in full and tells its buyer. The caller must also have the right to change what is called off. Safe to repeat.",
  })
  callOff(@Ctx() tx: Transaction, @Input(CallOffInput) input: CallOffInput): Promise<ScheduleChange> {
    return callOff(tx, input);
  }
}
