import { Ctx, FieldResolver, Mutation, Resolver, Root } from "type-graphql";
import {
  type BillingDetails,
  BillingInput,
  buyerOr,
  type Context,
  type DocumentLink,
  either,
  optional,
  staff,
  type Transaction,
} from "#kernel";
import {
  Access,
  Argument,
  BillingDetailsType,
  DocumentLinkType,
  foreignEntity,
  Id,
  type Reference,
  Write,
} from "#kernel/graphql";
import { manageOrders, orderBuyer, orderStaff } from "../orders/find-orders";
import type { Order } from "../orders/order.entity";
import { orderReference } from "../orders/order-reference";
import { OrderType } from "../orders/order-type";
import { hasLapsed, invoiceOrderNow, setOrderBilling } from "./order-invoices";

const InvoiceReference = foreignEntity("Invoice");

function referencesTo(ids: readonly string[]): Reference[] {
  return ids.map((id) => ({ id }));
}

@Resolver(() => OrderType)
export class InvoicingResolver {
  @Access(either(orderBuyer, orderStaff))
  @FieldResolver(() => [InvoiceReference], {
    nullable: true,
    description:
      "Its invoices and credit notes, oldest first. They are issued some seconds after a payment or a refund.",
  })
  async invoices(@Root() order: Order, @Ctx() ctx: Context): Promise<Reference[]> {
    return referencesTo(await ctx.ports.invoices.idsOf(ctx, order.id));
  }

  @FieldResolver(() => DocumentLinkType, {
    nullable: true,
    description: "A link to its invoice or, while it has none, to what it costs. Null if it expired or was cancelled.",
  })
  pdf(@Root() order: Order, @Ctx() ctx: Context): DocumentLink | null {
    return hasLapsed(order, ctx.clock.now()) ? null : ctx.ports.invoices.pdfOf(ctx, order.id, orderReference(order));
  }

  @FieldResolver(() => BillingDetailsType, {
    nullable: true,
    description: "Who its invoice is to, if not just its buyer.",
  })
  billing(@Root() order: Order, @Ctx() ctx: Context): Promise<BillingDetails | null> {
    return ctx.ports.invoices.billingOf(ctx, order.id);
  }

  @Access(buyerOr(manageOrders))
  @Write()
  @Mutation(() => OrderType, { description: "Says who an order's invoice is to. Call it before paying." })
  setOrderBilling(
    @Ctx() tx: Transaction,
    @Id("The order's id.", "orderId") orderId: string,
    @Argument("input", optional(BillingInput).describe("All of the details. Null goes back to the buyer."))
    input?: BillingDetails,
  ): Promise<Order> {
    return setOrderBilling(tx, orderId, input ?? null);
  }

  @Access(staff("manager", "invoices.write"))
  @Write()
  @Mutation(() => [InvoiceReference], {
    description: "Issues what a paid order is due, without waiting, and returns all of its invoices and credit notes.",
  })
  async invoiceOrder(@Ctx() tx: Transaction, @Id("The order's id.", "orderId") orderId: string): Promise<Reference[]> {
    return referencesTo(await invoiceOrderNow(tx, orderId));
  }
}
