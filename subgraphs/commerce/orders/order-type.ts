import { Field, ID, Int } from "type-graphql";
import { contactOf, type Money, tenantStaff } from "#kernel";
import {
  Access,
  Computed,
  DateTimeScalar,
  Entity,
  foreignEntity,
  MoneyField,
  type Reference,
  StockKindField,
  Value,
} from "#kernel/graphql";
import { DealFields, SumFields } from "../lines/deal-fields";
import { loadLinesOfOrder } from "../lines/find-lines";
import { bookingIdOf } from "../lines/line.entity";
import type { OrderedSeat } from "../port";
import { orderVisibility, shownStatus } from "./find-orders";
import { loadOrder, type Order, OrderStatus } from "./order.entity";
import { orderReference } from "./order-reference";

const TenantReference = foreignEntity("Tenant");
export const CustomerReference = foreignEntity("Customer");

@Value("OrderedSeat", "The seat that an order line is for, as it was labelled then.")
class OrderedSeatType {
  @Field(() => ID, { description: "The seat's id." })
  seatId!: string;

  @Field(() => ID, { description: "The session's id." })
  sessionId!: string;

  @Field(() => String, { description: "The part of the venue." })
  sector!: string;

  @Field(() => String, { description: "The row's label." })
  row!: string;

  @Field(() => Int, { description: "The number in the row." })
  number!: number;
}

@Value("OrderLine", "One booking's deal, as it was agreed at its sale or at its last change.")
@DealFields()
export class OrderLineType {
  @Computed(
    () => ID,
    { description: "The id of its ticket or booking, which is known before it is paid." },
    bookingIdOf,
  )
  id!: string;

  @Computed(
    () => ID,
    { description: "The line's own id. Wherever a line is named, either id will do." },
    ({ id }: { id: string }) => id,
  )
  lineId!: string;

  @StockKindField("What kind of thing it is.")
  kind!: string;

  @Field(() => String, { description: "What it is, in words for a receipt." })
  description!: string;

  @MoneyField("Its price after any discount, with its extras and taxes.")
  amount!: Money;

  @Field(() => OrderedSeatType, { nullable: true, description: "The seat, if the line is for one." })
  seat!: OrderedSeat | null;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it was cancelled." })
  cancelledAt!: Date | null;
}

@Value("Buyer", "The details that an order was placed with, or that staff corrected.")
class BuyerType {
  @Field(() => String, { description: "Their full name." })
  name!: string;

  @Field(() => String, { description: "Their address, in lower case." })
  email!: string;

  @Field(() => String, { nullable: true, description: "Their phone number." })
  phone!: string | null;

  @Field(() => String, { nullable: true, description: "The language of their e-mails, as a BCP 47 tag." })
  locale!: string | null;

  @Field(() => String, { nullable: true, description: "Their tax or identity number." })
  document!: string | null;
}

@Entity("Order", {
  description: "A purchase from one tenant in one currency. Its prices are fixed when it is placed.",
  access: orderVisibility,
  load: loadOrder,
})
@SumFields((order: Order, ctx) => loadLinesOfOrder(ctx, order.id))
export class OrderType {
  @Field(() => ID, { description: "The order's id. Whoever knows it can pay for the order." })
  id!: string;

  @Computed(
    () => String,
    { description: "What its buyer quotes on the phone, such as K7Q-2M9-XD4. `orders(search:)` finds it by that." },
    orderReference,
  )
  reference!: string;

  @Computed(() => OrderStatus.type, { description: "Where it stands." }, shownStatus)
  status!: OrderStatus;

  @Computed(
    () => [OrderLineType],
    { description: "What is in it." },
    (order: Order, ctx) => loadLinesOfOrder(ctx, order.id),
  )
  lines!: OrderLineType[];

  @MoneyField(
    "The total without the service fee. Until the order is changed after payment, that is the lines together.",
  )
  subtotal!: Money;

  @MoneyField("The fee of the commercial policy, with any tax on it.")
  serviceFee!: Money;

  @MoneyField("What there is to pay. After payment it only grows: a cheaper change is a refund or a `credit`.")
  total!: Money;

  @MoneyField("How much of the total has been refunded, or is on its way back.")
  refunded!: Money;

  @Field(() => String, { description: "The version of the commercial policy that priced it." })
  policyVersion!: string;

  @Computed(
    () => BuyerType,
    { description: "Who placed it." },
    (order: Order) => ({ ...contactOf("buyer", order), document: order.buyerDocument }),
  )
  buyer!: BuyerType;

  @Access(tenantStaff("admin", "guests.read"))
  @Computed(
    () => CustomerReference,
    { nullable: true, description: "The buyer in the tenant's customer list, once it is paid." },
    (order: Order) => order.customerId && { id: order.customerId },
  )
  customer!: Reference | null;

  @Computed(
    () => TenantReference,
    { description: "The business that sold it." },
    (order: Order) => ({ id: order.tenantId }),
  )
  seller!: Reference;

  @Field(() => DateTimeScalar, { description: "The deadline for paying, which is its hold's." })
  expiresAt!: Date;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it was paid." })
  paidAt!: Date | null;

  @Field(() => DateTimeScalar, { description: "When it was placed." })
  createdAt!: Date;
}
