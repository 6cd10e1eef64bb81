// A failed refund for a room is also a credit on its folio, where the desk can pay it out or set it against the bill.
import { type Context, describeAmount, type Job, SECOND, sum, transact } from "#kernel";
import { raiseAttention } from "../attention/raise-attention";
import { lockOrder } from "../orders/order.entity";
import { postMoney } from "../postings/post-money";
import { noLongerOwed } from "./owed-refunds";
import { type LineShare, Refunds } from "./refund.entity";

async function stillOwed(ctx: Context, { id, kind, refunded }: LineShare): Promise<number> {
  const owedByBuyer = await ctx.ports.stock.find(kind)?.owed?.(ctx, id);
  return owedByBuyer === undefined ? refunded : Math.min(refunded, Math.max(0, -owedByBuyer));
}

/** A job, because an order is locked before its stock. */
export const reviewOwedRefunds: Job<{ orderId: string }> = {
  name: "review-owed-refunds",
  retryDelays: [10 * SECOND],
  run: (ctx, { orderId }) =>
    transact(ctx, async (tx) => {
      await lockOrder(tx, orderId);
      for (const refund of await tx.lockAll(Refunds, { orderId, isOwed: true, reason: { $ne: null } })) {
        const { id, tenantId, amount, currency, lineShares } = refund;
        if (!lineShares?.length) continue;
        const rest = sum(await Promise.all(lineShares.map((share) => stillOwed(tx, share))));
        if (rest === 0) {
          await noLongerOwed(tx, refund);
          await postMoney(tx, refund);
        } else if (rest < amount) {
          const summary = `A hotel's desk has settled part of a failed refund, and the buyer is still owed ${describeAmount(rest, currency)}. Give that back with refundOrder`;
          await raiseAttention(tx, { tenantId, kind: "refund_owed", key: id, summary, subjectId: id, orderId });
        }
      }
    }),
};
