import { type Managed, notFound, type Transaction } from "#kernel";
import { OrderLines } from "../lines/line.entity";
import { lockOrder, type Order } from "../orders/order.entity";
import { type Payment, Payments } from "./payment.entity";

/** What it takes to lock a payment. None of it ever changes. */
export type PaymentKey = Pick<Payment, "id" | "orderId" | "lineId">;

export interface LockedPayment {
  readonly payment: Managed<Payment>;
  readonly order: Managed<Order> | null;
}

export async function lockBooking(tx: Transaction, bookingId: string): Promise<void> {
  for (const owner of tx.hooks("guaranteedBookings")) await owner.lock(tx, bookingId);
  await tx.lock(OrderLines, bookingId, { allowReferences: true });
}

/** What a payment pays for is locked first, so that replies, notifications and checks about it take turns. */
export async function lockPayment(tx: Transaction, { id, orderId, lineId }: PaymentKey): Promise<LockedPayment> {
  if (lineId) await lockBooking(tx, lineId);
  const [order, payment] = await Promise.all([orderId ? lockOrder(tx, orderId) : null, tx.lock(Payments, id)]);
  if (!payment) throw notFound("Payment");
  return { payment, order };
}

/** Those that a locked order holds although it is not yet confirmed. */
export async function lockWaitingPayments(tx: Transaction, { id, paid }: Order): Promise<Managed<Payment>[]> {
  return paid ? tx.lockAll(Payments, { orderId: id, isWaiting: true }) : [];
}

/** Has the provider asked at once to withdraw whatever of a locked order's attempts is still open. */
export async function withdrawPayments(tx: Transaction, { id }: Order, changeId: string | null): Promise<void> {
  for (const payment of await tx.lockAll(Payments, { orderId: id, changeId, status: { $ne: "approved" } })) {
    payment.isWithdrawn = true;
    if (payment.checkAt && payment.status !== "initiated") payment.checkAt = tx.clock.now();
  }
}
