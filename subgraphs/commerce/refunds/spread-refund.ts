import { sumOf } from "#kernel";
import { type MoneyRecords, sharesOfPayment } from "../balances/line-money";
import type { Payment } from "../payments/payment.entity";
import type { LineShare, Refund } from "./refund.entity";

export interface RefundPart {
  readonly payment: Payment;
  readonly amount: number;
  readonly lineShares: LineShare[];
}

/** Takes an amount off the front of shares, which are changed. */
function takeShares(amount: number, shares: LineShare[]): LineShare[] {
  let rest = amount;
  const taken: LineShare[] = [];
  for (let [share] = shares; share && (rest > 0 || share.refunded === 0); [share] = shares) {
    const refunded = Math.min(rest, share.refunded);
    taken.push({ ...share, refunded });
    rest -= refunded;
    if (refunded === share.refunded) shares.shift();
    else shares[0] = { id: share.id, kind: share.kind, refunded: share.refunded - refunded };
  }
  return taken;
}

/**
 * Splits a refund over the payments that bought the lines: those that a provider can send back first, and the newest first.
 * What a failed refund still owes is touched last. A refund of nothing has one part too.
 */
export function spreadRefund(
  shares: readonly LineShare[],
  { order, lines, payments, refunds }: MoneyRecords,
): RefundPart[] {
  const spentOf = (payment: Payment): number => sumOf(sharesOfPayment(payment, order, lines), ({ paid }) => paid);
  const buying = payments
    .filter((payment) => payment.id === order?.paymentId || spentOf(payment) > 0)
    .toReversed()
    .toSorted((one, other) => Number(!one.provider) - Number(!other.provider));
  const amounts = new Map(buying.map((payment) => [payment, 0]));
  let rest = sumOf(shares, ({ refunded }) => refunded);
  for (const counts of [
    (own: Refund) => own.status !== "failed" || own.isOwed,
    (own: Refund) => own.status !== "failed",
  ])
    for (const [payment, taken] of amounts) {
      const gone = sumOf(refunds, (own) =>
        own.paymentId === payment.id && own.reason && counts(own) ? own.amount : 0,
      );
      const more = Math.min(rest, Math.max(0, spentOf(payment) - gone - taken));
      amounts.set(payment, taken + more);
      rest -= more;
    }
  if (rest > 0) throw new Error("A refund is more than is left of its payments");
  const used = [...amounts].filter(([, amount]) => amount > 0);
  const unshared = [...shares];
  return (used.length > 0 ? used : [...amounts].slice(0, 1)).map(([payment, amount]) => ({
    payment,
    amount,
    lineShares: takeShares(amount, unshared),
  }));
}
