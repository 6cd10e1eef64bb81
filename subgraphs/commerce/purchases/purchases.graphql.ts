import { Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import { anyone, type Context, flag, type Money, optional, type Transaction } from "#kernel";
import { Access, Argument, Computed, Id, Input, idempotencyKey, MoneyField, Value, Write } from "#kernel/graphql";
import type { OrderView } from "../orders/find-orders";
import { OrderStatus } from "../orders/order.entity";
import { OrderType } from "../orders/order-type";
import { placed } from "../orders/orders.graphql";
import { PaymentStatus } from "../payments/payment.entity";
import { writeCommunity } from "./participants";
import { PurchaseInput, purchaseAdmission } from "./purchase-admission";
import { sandboxPage } from "./sandbox-page";
import { decideSandboxPayment, findSandboxPayment, type SandboxPayment } from "./sandbox-payments";

@Value("AdmissionPurchase", "A new order for general admission, and where to pay it.")
class PurchaseType {
  @Field(() => OrderType, { description: "The order. A free one is already paid." })
  order!: OrderView;

  @Field(() => String, { nullable: true, description: "The provider's page. Null if there is nothing to pay." })
  paymentUrl!: string | null;
}

@Value("SandboxPayment", "What the mock gateway's payment page shows. No money moves.")
class SandboxPaymentType {
  @Field(() => ID, { description: "The payment's id." })
  id!: string;

  @Field(() => PaymentStatus.type, { description: "How it stands." })
  status!: PaymentStatus;

  @MoneyField("What there is to pay.")
  amount!: Money;

  @Field(() => [String], { description: "What the order is for, in words." })
  items!: string[];

  @Field(() => OrderStatus.type, { description: "Where its order stands." })
  orderStatus!: OrderStatus;

  @Computed(
    () => String,
    {
      description:
        "The page as an HTML document. Its form posts `outcome`, which is `pay` or `decline`, to the address that shows it.",
    },
    sandboxPage,
  )
  html!: string;
}

@Resolver()
export class PurchasesResolver {
  @Access(writeCommunity)
  @Mutation(() => PurchaseType, {
    description:
      "Holds places at a community event for 15 minutes, and opens an order and a payment page for them. Fails with INVENTORY_UNAVAILABLE when sold out.",
  })
  async purchaseAdmission(
    @Ctx() ctx: Context,
    @Input(PurchaseInput) input: PurchaseInput,
    @Argument("idempotencyKey", optional(idempotencyKey).describe(String(idempotencyKey.description))) key?: string,
  ): Promise<PurchaseType> {
    const { order, paymentUrl } = await purchaseAdmission(ctx, input, key);
    return { order: placed(ctx, order).order, paymentUrl };
  }

  @Access(anyone)
  @Query(() => SandboxPaymentType, {
    nullable: true,
    description: "A payment on the mock gateway's page, for whoever knows its id.",
  })
  sandboxPayment(@Ctx() ctx: Context, @Id("The payment's id.") id: string): Promise<SandboxPayment | null> {
    return findSandboxPayment(ctx, id);
  }

  @Access(anyone)
  @Write()
  @Mutation(() => SandboxPaymentType, {
    description: "Pays or declines on the mock gateway's page. A declined payment can still be paid.",
  })
  decideSandboxPayment(
    @Ctx() tx: Transaction,
    @Id("The payment's id.") id: string,
    @Argument("approve", flag.describe("True to pay, false to decline.")) approve: boolean,
  ): Promise<SandboxPayment | null> {
    return decideSandboxPayment(tx, id, approve);
  }
}
