import { Args, Ctx, Field, FieldResolver, Mutation, Query, Resolver, Root, Subscription } from "type-graphql";
import {
  anyone,
  buyerOr,
  type Context,
  calendarDate,
  id,
  optional,
  type Page,
  prose,
  rowRule,
  signedIn,
  type Transaction,
} from "#kernel";
import { Access, Argument, connectionOf, Id, Input, PageArgs, type Reference, Value, Write } from "#kernel/graphql";
import { cancelUnpaidOrder } from "./close-order";
import { CorrectBuyerInput, correctBuyer, resendOrder } from "./correct-buyer";
import {
  findOrder,
  listCustomerOrders,
  listOwnOrders,
  listTenantOrders,
  manageOrders,
  type OrderView,
  readOrders,
  visibleOrder,
  watchOrders,
} from "./find-orders";
import { type Order, type OrderEvent, OrderStatus } from "./order.entity";
import { orderToken } from "./order-links";
import { CustomerReference, OrderType } from "./order-type";
import { PlaceOrderInput, placeOrder, sellerOfHold } from "./place-order";

@Value("PlacedOrder", "A new order, and the key to it.")
export class PlacedOrderType {
  @Field(() => OrderType, { description: "The order." })
  order!: OrderView;

  @Field(() => String, {
    description: "Send as `Authorization: Bearer` to read this order and its tickets, watch it, or return tickets.",
  })
  accessToken!: string;
}

export function placed(ctx: Context, order: Order): PlacedOrderType {
  return { order: { ...order, statusThen: order.status, justPlaced: true }, accessToken: orderToken(ctx, order) };
}

const OrderConnection = connectionOf("Order", OrderType);

@Resolver()
export class OrdersResolver {
  @Access(buyerOr(readOrders))
  @Query(() => OrderType, {
    nullable: true,
    description: "An order. A buyer sends its `accessToken` as the bearer token, or signs in with its address.",
  })
  order(@Ctx() ctx: Context, @Id("The order's id.") id: string): Promise<Order | null> {
    return findOrder(ctx, id);
  }

  @Access(readOrders)
  @Query(() => OrderConnection, { description: "The tenant's orders, newest first." })
  orders(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("status", optional(OrderStatus.input).describe("Only those with this status.")) status?: OrderStatus,
    @Argument(
      "search",
      optional(prose(200)).describe(
        "An order's reference; or words of the buyer's name, e-mail address or phone number, in any order, which find expired and cancelled orders only if `status` asks for them.",
      ),
    )
    search?: string,
    @Argument("from", optional(calendarDate).describe("Placed on or after this date, in the tenant's zone."))
    from?: string,
    @Argument("to", optional(calendarDate).describe("Placed on or before this date.")) to?: string,
  ): Promise<Page<Order>> {
    return listTenantOrders(ctx, page, { status, search, from, to });
  }

  @Access(signedIn("*"))
  @Query(() => OrderConnection, {
    description: "The orders placed with any tenant under the caller's proved address, newest first.",
  })
  myOrders(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Order>> {
    return listOwnOrders(ctx, page);
  }

  @Access(anyone)
  @Write({
    keyRequired: true,
    tenantOf: (ctx, args: { input: PlaceOrderInput }) => sellerOfHold(ctx, args.input.holdId),
  })
  @Mutation(() => PlacedOrderType, {
    description: "Prices a hold and opens an order for it. Fails with HOLD_EXPIRED after the hold's deadline.",
  })
  async placeOrder(@Ctx() tx: Transaction, @Input(PlaceOrderInput) input: PlaceOrderInput): Promise<PlacedOrderType> {
    return placed(tx, await placeOrder(tx, input));
  }

  @Access(buyerOr(manageOrders))
  @Write()
  @Mutation(() => OrderType, {
    description:
      "Ends an unpaid order at once and puts its stock back on sale. Money that still arrives for it is refunded. A paid order fails with ORDER_INVALID_STATE.",
  })
  cancelOrder(@Ctx() tx: Transaction, @Id("The order's id.") id: string): Promise<Order> {
    return cancelUnpaidOrder(tx, id);
  }

  @Access(manageOrders)
  @Write()
  @Mutation(() => OrderType, {
    description:
      "Corrects who an order and its bookings are for. A new address ends the order's token, link and QR codes, and is sent new ones.",
  })
  correctOrderBuyer(
    @Ctx() tx: Transaction,
    @Id("The order's id.") id: string,
    @Input(CorrectBuyerInput) input: CorrectBuyerInput,
  ): Promise<Order> {
    return correctBuyer(tx, id, input);
  }

  @Access(manageOrders)
  @Write()
  @Mutation(() => OrderType, { description: "Sends the buyer the e-mail with the order's link again." })
  resendOrderEmail(@Ctx() tx: Transaction, @Id("The order's id.") id: string): Promise<Order> {
    return resendOrder(tx, id);
  }

  @Access(buyerOr(readOrders))
  @Subscription(() => OrderType, {
    nullable: true,
    description:
      "Each order as it is placed, paid, refunded, cancelled or expires, with the status it had at that moment.",
    subscribe: ({ context, args }) => watchOrders(context, args.orderId),
  })
  async orderChanged(
    @Root() change: OrderEvent,
    @Ctx() ctx: Context,
    @Argument(
      "orderId",
      optional(id).describe(
        "Only this order. Without it, staff get all of the tenant's, and an order's token gets its own.",
      ),
    )
    _orderId?: string,
  ): Promise<OrderView | null> {
    const order = await visibleOrder(ctx, change.orderId);
    return order && { ...order, statusThen: change.status, refunded: change.refunded };
  }
}

@Resolver(() => CustomerReference)
export class CustomerOrdersResolver {
  @Access(rowRule(readOrders.label, (actor) => readOrders.refusal(actor) === null))
  @FieldResolver(() => OrderConnection, {
    nullable: true,
    description: "The orders that they have paid, newest first.",
  })
  orders(@Root() customer: Reference, @Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Order>> {
    return listCustomerOrders(ctx, customer.id, page);
  }
}
