import {
  conflict,
  forEachDue,
  isStaffOf,
  type Managed,
  noteHoldsReleased,
  notFound,
  type Schedule,
  SECOND,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import { loadLinesOfOrder } from "../lines/find-lines";
import { lockWaitingPayments } from "../payments/lock-payment";
import { releaseCodeOf } from "../promotions/use-promo-codes";
import { returnUnusedPayment } from "../refunds/send-refund";
import { manageOrders, orderBuyer } from "./find-orders";
import { holdsOf } from "./line-stock";
import { lockOrder, type Order, orderStatusAt, setOrderStatus } from "./order.entity";

/** Ends a locked, unpaid order and frees its stock: as expired if its deadline has passed, else as cancelled. */
export async function closeOrder(tx: Transaction, order: Managed<Order>): Promise<void> {
  if (order.status === "expired" || order.status === "cancelled") return;
  const now = tx.clock.now();
  setOrderStatus(tx, order, orderStatusAt(order, now) === "expired" ? "expired" : "cancelled");
  const lines = await loadLinesOfOrder(tx, order.id);
  const holds = holdsOf(lines);
  // The hold of a kind that is switched off lapses by itself.
  for (const { kind, holdId } of holds) await tx.ports.stock.find(kind)?.release(tx, holdId);
  await releaseCodeOf(tx, lines);
  noteHoldsReleased(
    tx,
    holds.map(({ holdId }) => holdId),
  );
  for (const payment of await lockWaitingPayments(tx, order)) {
    payment.isWaiting = false;
    order.paid = 0;
    await returnUnusedPayment(tx, payment);
  }
  // Brings forward the check that withdraws a waiting PIX code or 3-D Secure step.
  await tx.rows(
    sql`update commerce.payments set check_at = ${now} where order_id = ${order.id} and status <> 'initiated' and check_at is not null`,
  );
}

export async function cancelOrder(tx: Transaction, id: string): Promise<void> {
  await closeOrder(tx, await lockOrder(tx, id));
}

/** Safe to repeat, and too late only once the order is paid. */
export async function cancelUnpaidOrder(tx: Transaction, id: string): Promise<Order> {
  const order = await lockOrder(tx, id);
  if (!orderBuyer.allows(tx.actor, order)) {
    const refusal = isStaffOf(tx, order.tenantId) ? manageOrders.refusal(tx.actor) : notFound("Order");
    if (refusal) throw refusal;
  }
  if (order.paidAt) {
    const message = "The order has been paid, so it cannot be cancelled; use returnTickets or refundOrder";
    throw conflict("ORDER_INVALID_STATE", message, { status: order.status });
  }
  await closeOrder(tx, order);
  return order;
}

export const expireOrders: Schedule = {
  name: "expire-orders",
  everyMilliseconds: 2 * SECOND,
  async run(ctx) {
    const due = await ctx.rows<{ id: string }>(sql`
      select id from commerce.orders where status = 'pending_payment' and expires_at <= ${ctx.clock.now()}
      order by expires_at limit 500`);
    await forEachDue(ctx, due, (own, { id }) =>
      transact(own, async (tx) => {
        const order = await lockOrder(tx, id);
        if (order.status === "pending_payment") await closeOrder(tx, order);
      }),
    );
  },
};
