import { forEachDue, type Schedule, SECOND, sql, type Transaction, transact } from "#kernel";
import { loadLinesOfOrder, lockOrder, type Order, orderStatusAt, setOrderStatus } from "./order.entity";
import { holdsOf } from "./order-holds";

/** Ends a locked, unpaid order and frees its stock: as expired if its deadline has passed, else as cancelled. */
export async function closeOrder(tx: Transaction, order: Order): Promise<void> {
  if (order.status === "expired" || order.status === "cancelled") return;
  const now = tx.clock.now();
  setOrderStatus(tx, order, orderStatusAt(order, now) === "expired" ? "expired" : "cancelled");
  for (const { inventory, holdId } of holdsOf(tx, await loadLinesOfOrder(tx, order.id)))
    await inventory.release(tx, holdId);
  // Brings forward the check that withdraws a waiting PIX code or 3-D Secure step.
  await tx.rows(
    sql`update commerce.payments set check_at = ${now} where order_id = ${order.id} and status = 'pending'`,
  );
}

export async function cancelOrder(tx: Transaction, id: string): Promise<void> {
  await closeOrder(tx, await lockOrder(tx, id));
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
