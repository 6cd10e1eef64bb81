import { Ctx, Field, FieldResolver, ID, Mutation, Resolver, Root } from "type-graphql";
import { buyers, type Context, type Money, staff, type Transaction } from "#kernel";
import {
  Access,
  Argument,
  Computed,
  DateTimeScalar,
  Id,
  Input,
  idempotencyKey,
  MoneyField,
  Notifies,
  Value,
  Write,
} from "#kernel/graphql";
import { loadLinesOfOrder } from "../lines/find-lines";
import { orderStaff, visibleOrder } from "../orders/find-orders";
import { type Order, OrderStatus } from "../orders/order.entity";
import { OrderLineType, OrderType } from "../orders/order-type";
import { DeskMethod } from "../payments/payment.entity";
import { RecordRefundInput, recordRefund, retryRefund } from "./owed-refunds";
import { loadRefundsOfOrder, type Refund, RefundReason, RefundStatus } from "./refund.entity";
import { RefundPaymentInput, refundPayment } from "./refund-line";
import { RefundOrderInput, ReturnTicketsInput, refundOrder, returnTickets } from "./refund-order";
import type { RefundResult } from "./send-refund";

@Value("Refund", "Money going back to a buyer.")
export class RefundType {
  @Field(() => ID, { description: "The refund's id." })
  id!: string;

  @Field(() => RefundStatus.type, { description: "Whether the money has gone back." })
  status!: RefundStatus;

  @MoneyField("How much.")
  amount!: Money;

  @Field(() => RefundReason.type, {
    nullable: true,
    description: "Its ground. Null for the automatic return of a late or second payment.",
  })
  reason!: RefundReason | null;

  @Field(() => String, { description: "The rule of the policy that allowed it, such as `buyer_request_cooling_off`." })
  rule!: string;

  @Computed(
    () => [OrderLineType],
    { description: "The lines, and so the tickets, that it cancelled." },
    async (refund: Refund, ctx) =>
      (await loadLinesOfOrder(ctx, refund.orderId ?? "")).filter((line) => refund.lineIds.includes(line.id)),
  )
  lines!: OrderLineType[];

  @Access(orderStaff)
  @Field(() => String, { nullable: true, description: "What staff noted." })
  note!: string | null;

  @Field(() => String, { nullable: true, description: "The provider's reason, if it failed." })
  failureReason!: string | null;

  @Access(orderStaff)
  @Field(() => String, { nullable: true, description: "The provider's own words on why it failed." })
  explanation!: string | null;

  @Computed(
    () => Boolean,
    { description: "Whether it failed and the buyer is still to be paid, by `retryRefund` or by hand." },
    // The stored result of an earlier release has no such column.
    ({ isOwed = false }: Refund) => isOwed,
  )
  isOwed!: boolean;

  @Field(() => DeskMethod.type, { nullable: true, description: "How staff paid it, if not through the provider." })
  method!: DeskMethod | null;

  @Field(() => DateTimeScalar, { description: "When it was granted." })
  createdAt!: Date;
}

@Value("RefundResult", "A refund that was granted.")
class RefundResultType {
  @Field(() => RefundType, { description: "The refund, or the first of `refunds`." })
  refund!: RefundType;

  @Computed(
    () => [RefundType],
    { description: "One for each payment that it draws on." },
    async ({ refund }: RefundResult, ctx) => [
      refund,
      ...(await loadRefundsOfOrder(ctx, refund.orderId ?? "")).filter(({ partOf }) => partOf === refund.id),
    ],
  )
  refunds!: RefundType[];

  @Field(() => OrderStatus.type, { description: "The order's status right after it." })
  orderStatus!: OrderStatus;

  @Computed(
    () => OrderType,
    { description: "The order as it is now." },
    ({ refund }: RefundResult, ctx) => visibleOrder(ctx, refund.orderId ?? ""),
  )
  order!: OrderType;
}

@Resolver(() => OrderType)
export class RefundsResolver {
  @FieldResolver(() => [RefundType], {
    description: "Its refunds, oldest first, with any automatic return of a late or second payment.",
  })
  refunds(@Root() order: Order, @Ctx() ctx: Context): Promise<readonly Refund[]> {
    return loadRefundsOfOrder(ctx, order.id);
  }

  @Access(staff("admin", "refunds.write"))
  @Notifies()
  @Mutation(() => RefundResultType, {
    description: "Refunds an order in whole or in part. Fails with REFUND_NOT_ALLOWED or REFUND_WINDOW_EXPIRED.",
  })
  refundOrder(
    @Ctx() ctx: Context,
    @Input(RefundOrderInput) input: RefundOrderInput,
    @Argument("idempotencyKey", idempotencyKey) key: string,
  ): Promise<RefundResult> {
    return refundOrder(ctx, input, key);
  }

  @Access(staff("admin", "refunds.write"))
  @Mutation(() => RefundResultType, {
    description: "Sends a failed refund again, as a new refund on the same terms. It works for automatic ones too.",
  })
  retryRefund(
    @Ctx() ctx: Context,
    @Id("The failed refund's id.") id: string,
    @Argument("idempotencyKey", idempotencyKey) key: string,
  ): Promise<RefundResult> {
    return retryRefund(ctx, id, key);
  }

  @Access(staff("admin", "refunds.write"))
  @Write()
  @Mutation(() => RefundType, {
    description:
      "Records that staff have paid a failed refund themselves. It is then no longer owed, and the result is the refund that takes its place.",
  })
  recordRefund(@Ctx() tx: Transaction, @Input(RecordRefundInput) input: RecordRefundInput): Promise<Refund> {
    return recordRefund(tx, input);
  }

  @Access(staff("admin", "refunds.write"))
  @Notifies()
  @Mutation(() => RefundType, {
    description: "Gives back money that was paid for a booking with no order, and cancels nothing.",
  })
  refundPayment(
    @Ctx() ctx: Context,
    @Input(RefundPaymentInput) input: RefundPaymentInput,
    @Argument("idempotencyKey", idempotencyKey) key: string,
  ): Promise<Refund> {
    return refundPayment(ctx, input, key);
  }

  @Access(buyers)
  @Mutation(() => RefundResultType, {
    description: "Gives back the caller's own tickets, for what the policy allows. Their seats go on sale again.",
  })
  returnTickets(
    @Ctx() ctx: Context,
    @Input(ReturnTicketsInput) input: ReturnTicketsInput,
    @Argument("idempotencyKey", idempotencyKey) key: string,
  ): Promise<RefundResult> {
    return returnTickets(ctx, input, key);
  }
}
