// A failed refund for a room is also a credit on its folio, where the desk can pay it out or set it against the bill.
import { type Context, type Job, SECOND, sumOf, type Transaction, transact } from "#kernel";
import { lockOrder } from "../orders/order.entity";
import { lockPayment } from "../payments/lock-payment";
import { loadPayment } from "../payments/payment.entity";
import { openRefund } from "./open-refund";
import { type LineShare, loadRefundsOfOrder, type Refund, Refunds, SETTLED_BY_STOCK } from "./refund.entity";
import { makeGood } from "./replace-refunds";

function sharesFor(bookingId: string, refunds: readonly Refund[]): LineShare[] {
  return refunds.flatMap(
    ({ isOwed, lineShares }) => (isOwed && lineShares?.filter(({ id }) => id === bookingId)) || [],
  );
}

export async function owedBackFor(ctx: Context, orderId: string, bookingId: string): Promise<number> {
  return sumOf(sharesFor(bookingId, await loadRefundsOfOrder(ctx, orderId)), ({ refunded }) => refunded);
}

/** Whatever the order owes beyond the credit in the stock's books has been settled there, so it counts as refunded. */
async function review(tx: Transaction, orderId: string, bookingId: string): Promise<void> {
  await lockOrder(tx, orderId);
  const owed = await tx.lockAll(Refunds, { orderId, isOwed: true }, { orderBy: { createdAt: "asc", id: "asc" } });
  const shares = sharesFor(bookingId, owed);
  const stock = shares[0] && tx.ports.stock.find(shares[0].kind);
  if (!stock?.owed) return;
  await stock.lockBookings?.(tx, [bookingId]);
  const credit = Math.max(0, -(await stock.owed(tx, bookingId)));
  const unused = new Map([[bookingId, Math.max(0, sumOf(shares, ({ refunded }) => refunded) - credit)]]);
  for (const refund of owed) {
    const lineShares = await makeGood(tx, refund, unused);
    const payment = lineShares.length > 0 && (await loadPayment(tx, refund.paymentId));
    if (!payment) continue;
    const amount = sumOf(lineShares, ({ refunded }) => refunded);
    const settled = { rule: SETTLED_BY_STOCK, method: "bank_transfer", status: "succeeded", checkAt: null } as const;
    const { reason, lineIds } = refund;
    await openRefund(tx, await lockPayment(tx, payment), { ...settled, reason, amount, lineIds, lineShares });
  }
}

/** A job, because an order is locked before its stock. */
export const reviewOwedRefunds: Job<{ orderId: string; bookingId: string }> = {
  name: "review-owed-refunds",
  retryDelays: [10 * SECOND],
  run: (ctx, { orderId, bookingId }) => transact(ctx, (tx) => review(tx, orderId, bookingId)),
};
