import {
  describeAmount,
  forEachDue,
  HOUR,
  later,
  type Managed,
  MINUTE,
  type Schedule,
  type Transaction,
  transact,
} from "#kernel";
import { clearAttention, raiseAttention } from "../attention/raise-attention";
import { lockOrder, type Order, Orders } from "../orders/order.entity";
import { orderReference } from "../orders/order-reference";
import { balanceOf } from "./find-balance";

/** A folio can be paid without its order hearing of it, so an overdue balance is looked at again this often. */
const RECHECK = 6 * HOUR;

/** Puts a locked order on the staff's list while its balance is overdue, and takes it off once that is paid. */
export async function reviewBalance(tx: Transaction, order: Managed<Order>): Promise<void> {
  const { id, tenantId, currency, balanceDueAt, balanceCheckAt } = order;
  const now = tx.clock.now();
  if (!balanceCheckAt || !balanceDueAt || balanceDueAt > now) return;
  const balance = await balanceOf(tx, order);
  const matter = { tenantId, kind: "balance_overdue", key: id } as const;
  order.balanceCheckAt = balance > 0 ? later(now, RECHECK) : null;
  if (balance === 0) return clearAttention(tx, matter);
  const summary = `Order ${orderReference(order)} has an overdue balance of ${describeAmount(balance, currency)}`;
  await raiseAttention(tx, { ...matter, summary, subjectId: id, orderId: id });
}

export const findOverdueBalances: Schedule = {
  name: "find-overdue-balances",
  everyMilliseconds: MINUTE,
  async run(ctx) {
    const due = await ctx.find(
      Orders,
      { balanceCheckAt: { $lte: ctx.clock.now() } },
      { orderBy: { balanceCheckAt: "asc" }, limit: 200 },
    );
    await forEachDue(ctx, due, (own, { id }) =>
      transact(own, async (tx) => reviewBalance(tx, await lockOrder(tx, id))),
    );
  },
};
