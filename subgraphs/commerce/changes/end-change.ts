// A buyer's change that waits to be paid for was worked out from the order as it stood, so whatever else happens to the
// order's lines or money ends it.

import type { Managed, Schedule, Transaction } from "#kernel";
import { forEachDue, noteHoldsReleased, SECOND, transact } from "#kernel";
import type { Order } from "../orders/order.entity";
import { lockOrder } from "../orders/order.entity";
import { withdrawPayments } from "../payments/lock-payment";
import { changeStatusAt, OrderChanges } from "./change.entity";

/** Frees what a locked order's pending change holds, and withdraws any open payment for it. */
export async function endPendingChange(tx: Transaction, order: Managed<Order>): Promise<void> {
  const change = order.pendingChangeId && (await tx.lock(OrderChanges, order.pendingChangeId));
  if (!change) return;
  order.pendingChangeId = null;
  change.status = changeStatusAt(change, tx.clock.now()) === "expired" ? "expired" : "withdrawn";
  const holds = new Map(change.steps.flatMap(({ hold, kind }) => (hold ? [[hold.id, kind] as const] : [])));
  for (const [holdId, kind] of holds) await tx.ports.stock.find(kind)?.release(tx, holdId);
  noteHoldsReleased(tx, [...holds.keys()]);
  await withdrawPayments(tx, order, change.id);
}

export const expireChanges: Schedule = {
  name: "expire-order-changes",
  everyMilliseconds: 5 * SECOND,
  async run(ctx) {
    const due = await ctx.find(
      OrderChanges,
      { status: "pending", expiresAt: { $lte: ctx.clock.now() } },
      { limit: 500 },
    );
    await forEachDue(ctx, due, (own, { id, orderId }) =>
      transact(own, async (tx) => {
        const order = await lockOrder(tx, String(orderId));
        if (order.pendingChangeId === id) await endPendingChange(tx, order);
      }),
    );
  },
};
