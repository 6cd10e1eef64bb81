import { Args, Ctx, FieldResolver, Mutation, Query, Resolver, Root } from "type-graphql";
import type { Context, Money, Page, Transaction } from "#kernel";
import { buyerOr, PARENT_ID, readChildPage, sql } from "#kernel";
import {
  Access,
  DateTimeScalar,
  Id,
  Input,
  MoneyType,
  Notifies,
  PageArgs,
  StockArgument,
  Work,
  Write,
} from "#kernel/graphql";
import { creditOfLine, creditOfSale } from "../balances/credit";
import { recordsOfLine, recordsOfOrder } from "../balances/find-balance";
import type { Line } from "../lines/line.entity";
import { manageOrders } from "../orders/find-orders";
import type { Order } from "../orders/order.entity";
import { OrderLineType, OrderType } from "../orders/order-type";
import { RefundCreditInput, refundOrderCredit } from "../refunds/refund-credit";
import type { Change, Plan } from "./change.entity";
import { changeStatusAt, loadChange, OrderChanges } from "./change.entity";
import { ChangeOrderInput, changeOrder, changeOrders, changeWork, previewChange, withdrawChange } from "./change-order";
import { CancellationPreviewType, ChangeConnection, ChangePreviewType, ChangeType } from "./change-types";
import type { CancellationPreview } from "./line-options";
import { changeOptions, previewCancellation } from "./line-options";

const OLDEST_FIRST = { source: OrderChanges, sort: { number: "bigint" } } as const;

@Resolver(() => OrderType)
export class ChangesResolver {
  @FieldResolver(() => ChangeConnection, {
    description: "Its changes, oldest first, with those that were never paid for.",
  })
  changes(@Root() order: Order, @Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Change>> {
    return readChildPage(ctx, order.id, { ...OLDEST_FIRST, where: sql`order_id = ${PARENT_ID}` }, page);
  }

  @FieldResolver(() => ChangeType, {
    nullable: true,
    description: "Its buyer's change that is waiting to be paid for.",
  })
  async pendingChange(@Root() order: Order, @Ctx() ctx: Context): Promise<Change | null> {
    const change = await loadChange(ctx, order.pendingChangeId ?? "");
    return change && changeStatusAt(change, ctx.clock.now()) === "pending" ? change : null;
  }

  @FieldResolver(() => MoneyType, {
    description: "What was paid beyond what it now costs, and has not been refunded. A later change spends it first.",
  })
  async credit(@Root() order: Order, @Ctx() ctx: Context): Promise<Money> {
    const amount = order.paidAt ? await creditOfSale(ctx, await recordsOfOrder(ctx, order)) : 0;
    return { amount, currency: order.currency };
  }

  @Work(changeWork)
  @Access(buyerOr(changeOrders))
  @Query(() => ChangePreviewType, {
    description: "What `changeOrder` would do, without keeping anything. It fails where the change would.",
  })
  previewOrderChange(
    @Ctx() ctx: Context,
    @StockArgument("input", ChangeOrderInput) input: ChangeOrderInput,
  ): Promise<Plan> {
    return previewChange(ctx, input);
  }

  @Work(changeWork)
  @Access(buyerOr(changeOrders))
  @Write({ keyRequired: true })
  @Notifies()
  @Mutation(() => ChangeType, {
    description:
      "Swaps, adds or drops lines. What a line keeps stays at its price. A buyer's change that costs more is PENDING until `payOrder` pays what is `due`. Fails with TOO_LATE_TO_CHANGE, CHANGE_NOT_ALLOWED or as `checkout` does.",
  })
  changeOrder(
    @Ctx() tx: Transaction,
    @StockArgument("input", ChangeOrderInput) input: ChangeOrderInput,
  ): Promise<Change> {
    return changeOrder(tx, input);
  }

  @Access(buyerOr(changeOrders))
  @Write()
  @Mutation(() => ChangeType, {
    description: "Gives up a change that has not been paid for, and frees what it holds. Safe to repeat.",
  })
  withdrawOrderChange(@Ctx() tx: Transaction, @Id("The change's id.") id: string): Promise<Change | null> {
    return withdrawChange(tx, id);
  }

  @Access(manageOrders)
  @Write()
  @Notifies()
  @Mutation(() => OrderType, {
    description:
      "Gives back an order's `credit`, and cancels nothing. What a hotel's desk took goes back with `refundHotelFolio`.",
  })
  refundOrderCredit(@Ctx() tx: Transaction, @Input(RefundCreditInput) input: RefundCreditInput): Promise<Order> {
    return refundOrderCredit(tx, input);
  }
}

@Resolver(() => OrderLineType)
export class LineChangesResolver {
  @FieldResolver(() => ChangeConnection, { description: "The changes that concern it, oldest first." })
  changes(@Root() line: Line, @Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Change>> {
    const where = sql`line_ids @> jsonb_build_array(${PARENT_ID})`;
    return readChildPage(ctx, line.id, { ...OLDEST_FIRST, where }, page);
  }

  @FieldResolver(() => CancellationPreviewType, {
    nullable: true,
    description: "What its buyer would get for cancelling it now. Null if they cannot, and unless its order is paid.",
  })
  cancellation(@Root() line: Line, @Ctx() ctx: Context): Promise<CancellationPreview | null> {
    return previewCancellation(ctx, line);
  }

  @FieldResolver(() => Boolean, { description: "Whether its buyer can swap it with `changeOrder` now." })
  async isChangeable(@Root() line: Line, @Ctx() ctx: Context): Promise<boolean> {
    return (await changeOptions(ctx, line)).isChangeable;
  }

  @FieldResolver(() => DateTimeScalar, {
    nullable: true,
    description: "The deadline for that. Null if it has passed or there is none.",
  })
  async changeableUntil(@Root() line: Line, @Ctx() ctx: Context): Promise<Date | null> {
    return (await changeOptions(ctx, line)).until;
  }

  @FieldResolver(() => MoneyType, {
    description: "What was paid for it beyond what it now costs, and has not been refunded.",
  })
  async credit(@Root() line: Line, @Ctx() ctx: Context): Promise<Money> {
    return { amount: (await creditOfLine(ctx, line, await recordsOfLine(ctx, line))).credit, currency: line.currency };
  }
}
