import { Args, Ctx, Field, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import {
  anyone,
  type Context,
  defineEnum,
  defineLoader,
  type Page,
  readNewestFirst,
  sql,
  type Transaction,
  type ValueOf,
} from "#kernel";
import {
  Access,
  Computed,
  connectionOf,
  DateTimeScalar,
  Id,
  PageArgs,
  StockArgument,
  StockKindField,
  Value,
  Work,
  Write,
} from "#kernel/graphql";
import { orderStaff, readOrders, visibleOrder } from "../orders/find-orders";
import { loadOrder, orderStatusAt } from "../orders/order.entity";
import { OrderType } from "../orders/order-type";
import { JoinWaitlistInput, joinWaitlist, leaveWaitlist } from "./join-waitlist";
import { Closure, loadWaitlistEntry, WaitlistEntries, type WaitlistEntry } from "./waitlist-entry.entity";

const WaitlistStatus = defineEnum("WaitlistStatus", "Where a place in line stands.", {
  waiting: "In line, also while sales are paused.",
  offered: "The stock is held, in an order whose link was e-mailed.",
  booked: "The offer was paid.",
  lapsed: "The offer was not paid in time, and has passed on.",
  left: "Given up.",
  closed: "No offer will come, for the reason in `closedBecause`.",
});
type WaitlistStatus = ValueOf<typeof WaitlistStatus>;

async function statusOf(entry: WaitlistEntry, ctx: Context): Promise<WaitlistStatus> {
  const offer = entry.status === "offered" ? await loadOrder(ctx, entry.orderId ?? "") : null;
  if (!offer) return entry.status;
  if (offer.paidAt) return "booked";
  return orderStatusAt(offer, ctx.clock.now()) === "pending_payment" ? "offered" : "lapsed";
}

const loadPosition = defineLoader<number | null>(async (ctx, ids) => {
  const rows = await ctx.rows<{ id: string; position: number }>(sql`
    select id, (select count(*) from commerce.waitlist_entries as ahead
      where ahead.stock_id = own.stock_id and ahead.status = 'waiting' and ahead.ordinal <= own.ordinal) as position
    from commerce.waitlist_entries as own where id = any(${ids}::uuid[]) and status = 'waiting'`);
  return new Map(rows.map(({ id, position }) => [id, position]));
}, null);

@Value("WaitlistEntry", "A place in line. Whoever knows its id can follow it or give it up.")
class WaitlistEntryType {
  @Field(() => ID, { description: "The entry's id. Keep it secret." })
  id!: string;

  @StockKindField("What kind of thing is waited for.")
  kind!: string;

  @Field(() => ID, { description: "The product, such as a session, ticket type, room type, departure or resource." })
  stockId!: string;

  @Computed(() => WaitlistStatus.type, { description: "Where it stands." }, statusOf)
  status!: WaitlistStatus;

  @Computed(
    () => Int,
    { nullable: true, description: "Its place among those waiting for the same stock, from 1." },
    (entry: WaitlistEntry, ctx) => loadPosition(ctx, entry.id),
  )
  position!: number | null;

  @Field(() => Closure.type, { nullable: true, description: "Why it is CLOSED. Null if release 0.1.0 closed it." })
  closedBecause!: Closure | null;

  @Access(orderStaff)
  @Field(() => String, { nullable: true, description: "Who is waiting." })
  buyerEmail!: string;

  @Computed(
    () => OrderType,
    { nullable: true, description: "The order that was offered, if the caller may see it." },
    (entry: WaitlistEntry, ctx) => visibleOrder(ctx, entry.orderId ?? ""),
  )
  offer!: OrderType | null;

  @Field(() => DateTimeScalar, { description: "When the line was joined." })
  createdAt!: Date;
}

const WaitlistConnection = connectionOf("WaitlistEntry", WaitlistEntryType);

@Resolver()
export class WaitlistsResolver {
  @Access(anyone)
  @Query(() => WaitlistEntryType, { nullable: true, description: "A place in line, for whoever knows its id." })
  waitlistEntry(@Ctx() ctx: Context, @Id("The entry's id.") id: string): Promise<WaitlistEntry | null> {
    return loadWaitlistEntry(ctx, id);
  }

  @Access(readOrders)
  @Query(() => WaitlistConnection, { description: "Everyone who has waited for the tenant's stock, newest first." })
  waitlistEntries(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<WaitlistEntry>> {
    return readNewestFirst(ctx, WaitlistEntries, page);
  }

  @Work(20_000)
  @Access(anyone)
  @Write()
  @Mutation(() => WaitlistEntryType, {
    description:
      "Waits for sold-out stock. When it comes free it is held for the first in line, who gets an order's link by e-mail. Fails with STOCK_AVAILABLE if it can be bought now.",
  })
  joinWaitlist(
    @Ctx() tx: Transaction,
    @StockArgument("input", JoinWaitlistInput) input: JoinWaitlistInput,
  ): Promise<WaitlistEntry> {
    return joinWaitlist(tx, input);
  }

  @Access(anyone)
  @Write()
  @Mutation(() => WaitlistEntryType, { description: "Gives up a place in line, or turns down its unpaid offer." })
  leaveWaitlist(@Ctx() tx: Transaction, @Id("The entry's id.") id: string): Promise<WaitlistEntry> {
    return leaveWaitlist(tx, id);
  }
}
