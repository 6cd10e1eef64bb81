import { Ctx, Field, FieldResolver, Float, ID, Int, Mutation, Query, Resolver, Root } from "type-graphql";
import { anyone, type Context, line, type Money, notFound, staff, type Transaction } from "#kernel";
import {
  Access,
  Argument,
  Computed,
  DateTimeScalar,
  Input,
  MoneyField,
  MoneyType,
  Value,
  Write,
} from "#kernel/graphql";
import { loadLinesOfOrder } from "../lines/find-lines";
import type { Line } from "../lines/line.entity";
import { type Order, orderStatusAt } from "../orders/order.entity";
import { OrderLineType, OrderType } from "../orders/order-type";
import type { Payment } from "../payments/payment.entity";
import { PaymentType } from "../payments/payments.graphql";
import { balanceOf, balanceOfLine, recordsOfLine } from "./find-balance";
import { moneyOfLine, paidFor, paidOf, sharesOfPayment } from "./line-money";
import {
  depositOffer,
  loadPaymentSettings,
  type PaymentSettings,
  PaymentSettingsInput,
  setPaymentSettings,
} from "./payment-settings";
import { type AmountDue, findAmountDue, RecordPaymentInput, recordPayment } from "./record-payment";

const takePayments = staff("staff", "payments.record");

@Value("AmountDue", "What an order can still take.")
class AmountDueType {
  @Field(() => ID, { description: "The order's id, for `recordPayment`." })
  orderId!: string;

  @Field(() => MoneyType, { description: "Its balance, which is zero once it is paid or has ended." })
  balance!: Money;
}

@Value("PaymentSettings", "What a seller offers besides paying in full at once.")
class PaymentSettingsType {
  @Computed(
    () => Float,
    { nullable: true, description: "The share of a total that confirms an order. Null if it takes no deposits." },
    ({ depositBasisPoints }: PaymentSettings) => depositBasisPoints && depositBasisPoints / 100,
  )
  depositPercent!: number | null;

  @Field(() => Int, { description: "How many days before an order's first start the rest is due." })
  balanceDueDays!: number;

  @Field(() => Int, { nullable: true, description: "The time to pay by bank transfer. Null if it takes none." })
  transferHours!: number | null;

  @Field(() => String, { nullable: true, description: "Where to send a transfer." })
  transferInstructions!: string | null;
}

@Value("OrderDeposit", "The part of an order's total that is enough to confirm it.")
class OrderDepositType {
  @MoneyField("How much.")
  amount!: Money;

  @Field(() => DateTimeScalar, { description: "When the rest is due." })
  balanceDueAt!: Date;
}

@Resolver(() => OrderType)
export class BalancesResolver {
  @FieldResolver(() => MoneyType, { description: "What it has received for its lines, before any refund." })
  paid(@Root() order: Order): Money {
    return { amount: paidOf(order), currency: order.currency };
  }

  @FieldResolver(() => MoneyType, {
    description:
      "What is still to be paid, apart from a `pendingChange`. Once a room is confirmed, its folio decides what is owed for it.",
  })
  async balance(@Root() order: Order, @Ctx() ctx: Context): Promise<Money> {
    return { amount: await balanceOf(ctx, order), currency: order.currency };
  }

  @FieldResolver(() => OrderDepositType, {
    nullable: true,
    description: "The deposit that is on offer while it waits to be paid, or that confirmed it.",
  })
  async deposit(@Root() order: Order, @Ctx() ctx: Context): Promise<object | null> {
    if (!order.deposit && orderStatusAt(order, ctx.clock.now()) !== "pending_payment") return null;
    const offer = await depositOffer(ctx, order, await loadLinesOfOrder(ctx, order.id));
    return offer && { ...offer, currency: order.currency };
  }

  @FieldResolver(() => String, {
    nullable: true,
    description: "Where to send the money, with its `reference`, if it was placed with `payByTransfer`.",
  })
  transferInstructions(@Root() order: Order): string | null {
    return order.transferInstructions;
  }

  @Access(anyone)
  @Query(() => PaymentSettingsType, { description: "Whether the tenant takes deposits and bank transfers." })
  async paymentSettings(@Ctx() ctx: Context): Promise<Partial<PaymentSettings>> {
    const tenant = await ctx.ports.tenants.addressed(ctx);
    if (!tenant) throw notFound("Tenant");
    return (await loadPaymentSettings(ctx, tenant.id)) ?? { balanceDueDays: 0 };
  }

  @Access(staff("admin", "payments.manage"))
  @Write()
  @Mutation(() => PaymentSettingsType, { description: "Sets whether the tenant takes deposits and bank transfers." })
  setPaymentSettings(
    @Ctx() tx: Transaction,
    @Input(PaymentSettingsInput) input: PaymentSettingsInput,
  ): Promise<PaymentSettings> {
    return setPaymentSettings(tx, input);
  }

  @Access(takePayments)
  @Query(() => AmountDueType, {
    nullable: true,
    description:
      "What a desk needs to take an order's payment, with nothing of its buyer. Null if there is no such order.",
  })
  amountDue(
    @Ctx() ctx: Context,
    @Argument("reference", line(40).describe("The order's reference, such as K7Q-2M9-XD4.")) reference: string,
  ): Promise<AmountDue | null> {
    return findAmountDue(ctx, reference);
  }

  @Access(takePayments)
  @Write({ keyRequired: true })
  @Mutation(() => PaymentType, {
    description:
      "Records cash, a terminal payment or a transfer. An order is confirmed once it has its total, or its deposit. A card that is held for the booking is released.",
  })
  recordPayment(@Ctx() tx: Transaction, @Input(RecordPaymentInput) input: RecordPaymentInput): Promise<Payment> {
    return recordPayment(tx, input);
  }
}

@Resolver(() => OrderLineType)
export class LineBalancesResolver {
  @FieldResolver(() => MoneyType, { description: "Its share of the payments. A folio's own are not among them." })
  async paid(@Root() line: Line, @Ctx() ctx: Context): Promise<Money> {
    return { amount: moneyOfLine(line, await recordsOfLine(ctx, line)).paid, currency: line.currency };
  }

  @FieldResolver(() => MoneyType, { description: "Its share of the refunds that have not failed." })
  async refunded(@Root() line: Line, @Ctx() ctx: Context): Promise<Money> {
    return { amount: moneyOfLine(line, await recordsOfLine(ctx, line)).refunded, currency: line.currency };
  }

  @FieldResolver(() => MoneyType, { description: "What is still to be paid for it." })
  async balance(@Root() line: Line, @Ctx() ctx: Context): Promise<Money> {
    return { amount: await balanceOfLine(ctx, line), currency: line.currency };
  }

  @FieldResolver(() => [PaymentType], { description: "The payments that it has a share of, oldest first." })
  async payments(@Root() line: Line, @Ctx() ctx: Context): Promise<Payment[]> {
    const { order, lines, payments } = await recordsOfLine(ctx, line);
    return payments.filter((payment) => paidFor(line, sharesOfPayment(payment, order, lines)) > 0);
  }
}
