import { Ctx, Field, FieldResolver, ID, Mutation, Resolver, Root } from "type-graphql";
import { anyone, type Context, defineEnum, type Money, type NextAction } from "#kernel";
import {
  Access,
  Argument,
  Computed,
  DateTimeScalar,
  idempotencyKey,
  MoneyField,
  ProviderArgument,
  ProviderField,
  Value,
} from "#kernel/graphql";
import { type Dispute, loadDisputesOfPayment } from "../disputes/dispute.entity";
import { DisputeType } from "../disputes/disputes.graphql";
import { orderStaff, visibleOrder } from "../orders/find-orders";
import { type Order, OrderStatus } from "../orders/order.entity";
import { OrderType } from "../orders/order-type";
import { type PaymentResult, PayOrderInput, payOrder } from "./pay-order";
import { loadPaymentsOfOrder, nextActionOf, type Payment, PaymentMethod, PaymentStatus } from "./payment.entity";

const NextActionType = defineEnum<NextAction["type"]>("NextActionType", "What the buyer must do to finish paying.", {
  pix_code: "Pay the PIX code in a banking app.",
  three_d_secure: "Pass the card issuer's check.",
  payment_page: "Pay on the provider's page.",
});

@Value("PaymentNextAction", "The step that a pending payment waits for.")
class NextActionGraphType {
  @Field(() => NextActionType.type, { description: "Which step." })
  type!: NextAction["type"];

  @Field(() => String, { nullable: true, description: "The PIX code, to copy or show as a QR code." })
  pixCode!: string | null;

  @Field(() => String, { nullable: true, description: "The provider's page for the step." })
  url!: string | null;

  @Field(() => String, { nullable: true, description: "For doing the step with the provider's client library." })
  clientSecret!: string | null;
}

@Value("Payment", "One attempt to pay an order, or a booking that has none.")
export class PaymentType {
  @Field(() => ID, { description: "The payment's id." })
  id!: string;

  @Field(() => PaymentStatus.type, { description: "How it stands." })
  status!: PaymentStatus;

  @Field(() => PaymentMethod.type, { description: "How the buyer pays." })
  method!: PaymentMethod;

  @ProviderField({ nullable: true, description: "Who moves the money. Null if staff took it, or the total was zero." })
  provider!: string | null;

  @MoneyField("How much.")
  amount!: Money;

  @Field(() => String, {
    nullable: true,
    description: "The provider's reason for a denial, such as `insufficient_funds`.",
  })
  declineReason!: string | null;

  @Access(orderStaff)
  @Computed(
    () => String,
    { nullable: true, description: "The provider's id for the money, or the slip's number that staff gave." },
    ({ provider, transactionId, reference }: Payment) => (provider ? transactionId : reference),
  )
  reference!: string | null;

  @Access(orderStaff)
  @Field(() => String, { nullable: true, description: "The provider's own words on why it was denied." })
  explanation!: string | null;

  @Access(orderStaff)
  @Computed(
    () => [DisputeType],
    { nullable: true, description: "Its disputes, oldest first." },
    ({ id }: Payment, ctx) => loadDisputesOfPayment(ctx, id),
  )
  disputes!: Dispute[] | null;

  @Computed(
    () => NextActionGraphType,
    { nullable: true, description: "What the buyer must do, while it is pending." },
    nextActionOf,
  )
  nextAction!: NextAction | null;

  @Field(() => DateTimeScalar, { description: "When it was attempted." })
  createdAt!: Date;
}

@Value("PaymentResult", "What came of an attempt to pay.")
class PaymentResultType {
  @Field(() => PaymentType, { description: "The attempt." })
  payment!: PaymentType;

  @Field(() => OrderStatus.type, { description: "The order's status right after it." })
  orderStatus!: OrderStatus;

  @Computed(
    () => OrderType,
    {
      nullable: true,
      description: "The order as it is now, if the request carries its `accessToken` or another right to see it.",
    },
    ({ payment }: PaymentResult, ctx) => visibleOrder(ctx, payment.orderId ?? ""),
  )
  order!: OrderType | null;
}

@Resolver(() => OrderType)
export class PaymentsResolver {
  @FieldResolver(() => [PaymentType], { description: "Every attempt to pay it, oldest first." })
  payments(@Root() order: Order, @Ctx() ctx: Context): Promise<readonly Payment[]> {
    return loadPaymentsOfOrder(ctx, order.id);
  }

  @Access(anyone)
  @Mutation(() => PaymentResultType, {
    description:
      "Pays an order, or its balance. Its tickets exist as soon as the payment is APPROVED. A denial is a result, not an error. After PROVIDER_UNAVAILABLE, repeat with the same key.",
  })
  payOrder(
    @Ctx() ctx: Context,
    @ProviderArgument("input", PayOrderInput) input: PayOrderInput,
    @Argument("idempotencyKey", idempotencyKey) key: string,
  ): Promise<PaymentResult> {
    return payOrder(ctx, input, key);
  }
}
