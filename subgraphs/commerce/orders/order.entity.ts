import {
  column,
  contactColumns,
  defineEnum,
  defineTable,
  defineTopic,
  describeAmount,
  type Loader,
  loaderById,
  type Managed,
  notFound,
  type RowOf,
  States,
  type Topic,
  type Transaction,
  type ValueOf,
} from "#kernel";
import { paidOf } from "../balances/line-money";
import { OrderLines } from "../lines/line.entity";

export const OrderStatus = defineEnum("OrderStatus", "Where an order stands.", {
  pending_payment: "Waiting to be paid before its deadline.",
  paid: "Confirmed, with nothing refunded. After a deposit it has a `balance`.",
  partially_refunded: "Paid, with less than was paid refunded.",
  refunded: "Paid and refunded in full.",
  expired: "Not paid in time.",
  cancelled: "Given up before it was paid.",
});
export type OrderStatus = ValueOf<typeof OrderStatus>;

const orderStates = new States<OrderStatus>("order", "ORDER_INVALID_STATE", {
  pending_payment: ["paid", "expired", "cancelled"],
  paid: ["partially_refunded", "refunded"],
  // A refund that the provider turns down moves the order back.
  partially_refunded: ["refunded", "paid"],
  refunded: ["partially_refunded", "paid"],
  expired: [],
  cancelled: [],
});

export const Orders = defineTable("commerce.orders", {
  id: column.uuid(),
  tenantId: column.uuid(),
  /** Set when it is paid, as an unpaid order changes no customer. */
  customerId: column.uuid().nullable(),
  ...contactColumns("buyer", ["name", "email"]),
  buyerDocument: column.text().nullable(),
  /** Goes up when its address is corrected, which ends the earlier token. */
  linkVersion: column.integer(),
  /** Who placed it, for the limit on held stock. */
  holder: column.text(),
  status: column.text().$type<OrderStatus>(),
  currency: column.text(),
  subtotal: column.bigint(),
  serviceFee: column.bigint(),
  total: column.bigint(),
  /** Read it with `paidOf`. A room's folio can owe more than its line, so it can pass the total. */
  paid: column.bigint().nullable(),
  refunded: column.bigint(),
  /** What is enough to confirm it, if that is less than the total. */
  deposit: column.bigint().nullable(),
  balanceDueAt: column.datetime().nullable(),
  /** When to see whether its balance is overdue. */
  balanceCheckAt: column.datetime().nullable(),
  /** Set if it was placed to be paid by bank transfer. */
  transferInstructions: column.text().nullable(),
  policyVersion: column.text(),
  /** The payment that confirmed it. */
  paymentId: column.uuid().nullable(),
  paidAt: column.datetime().nullable(),
  /** When it was last changed after being paid. Its total is then all that has been asked for it, and not its lines' sum. */
  changedAt: column.datetime().nullable(),
  /** The buyer's change that is waiting to be paid for. */
  pendingChangeId: column.uuid().nullable(),
  expiresAt: column.datetime(),
  createdAt: column.datetime(),
});
export type Order = RowOf<typeof Orders>;

export const loadOrder: Loader<Order | null> = loaderById(Orders);

/** Everything that changes an order, its payments or its refunds takes this lock first. */
export async function lockOrder(tx: Transaction, id: string): Promise<Managed<Order>> {
  const order = await tx.lock(Orders, id);
  if (!order) throw notFound("Order");
  return order;
}

/** An unpaid order is expired from its deadline on, whether or not it has been swept. */
export function orderStatusAt({ status, expiresAt }: Order, now: Date): OrderStatus {
  return status === "pending_payment" && expiresAt <= now ? "expired" : status;
}

export interface OrderEvent {
  readonly orderId: string;
  readonly status: OrderStatus;
  readonly total: number;
  readonly refunded: number;
  readonly currency: string;
}

export const orderChanged: Topic<OrderEvent> = defineTopic("order.changed", {
  role: "admin",
  scope: "orders.read",
  tell: ({ orderId, status, total, currency }) => ({
    summary: `Order ${status.replace("pending_payment", "placed").replace("_", " ")}: ${describeAmount(total, currency)}`,
    subject: { type: "Order", id: orderId },
  }),
});

/** Moves a locked order, if it is not there yet, and tells subscribers. */
export function setOrderStatus(tx: Transaction, order: Managed<Order>, status: OrderStatus): void {
  if (order.status !== status) orderStates.move(order, status);
  tx.publish(orderChanged, order.tenantId, {
    orderId: order.id,
    status,
    total: order.total,
    refunded: order.refunded,
    currency: order.currency,
  });
}

/** Gives a locked, confirmed order the status that its money now calls for. */
export async function restateOrder(tx: Transaction, order: Managed<Order>): Promise<void> {
  const isAllBack = order.refunded === paidOf(order) && !(order.changedAt && (await standsAfterChange(tx, order)));
  if (isAllBack) setOrderStatus(tx, order, "refunded");
  else setOrderStatus(tx, order, order.refunded === 0 ? "paid" : "partially_refunded");
}

/** A change can give all of the money back, and leave a booking that is free or is still to be paid. */
async function standsAfterChange(tx: Transaction, { id: orderId }: Order): Promise<boolean> {
  return (await tx.findOne(OrderLines, { orderId, cancelledAt: null })) !== null;
}
