// What each line of an order has been paid and has given back. These are pure, and read the rows of every release.
import { allocate, sum, sumOf } from "#kernel";
import { bookingIdOf, type Line } from "../lines/line.entity";
import type { Order } from "../orders/order.entity";
import type { PaidShare, Payment } from "../payments/payment.entity";
import type { LineShare, Refund } from "../refunds/refund.entity";

export function costOf({ amount, fee }: Pick<Line, "amount" | "fee">): number {
  return amount + fee;
}

/** What an order has received for its lines, before refunds. Release 0.1.0 took all of the total or nothing. */
export function paidOf({ paid, paidAt, total }: Pick<Order, "paid" | "paidAt" | "total">): number {
  return paid ?? (paidAt ? total : 0);
}

/** Shares an amount among lines by what each owes. It must be no more than they owe together. */
export function shareOut(amount: number, lines: readonly Line[], owed: readonly number[]): PaidShare[] {
  const parts = allocate(amount, owed);
  return lines.flatMap((line, index) => {
    const paid = parts[index] ?? 0;
    return paid > 0 ? [{ id: bookingIdOf(line), kind: line.kind, paid }] : [];
  });
}

export function paidFor(line: Line, shares: readonly PaidShare[]): number {
  return sumOf(shares, ({ id, paid }) => (id === bookingIdOf(line) ? paid : 0));
}

export function refundedFor(line: Line, shares: readonly LineShare[]): number {
  return sumOf(shares, ({ id, refunded }) => (id === bookingIdOf(line) ? refunded : 0));
}

/** What a payment bought. The rest of an approved one is waiting for its order to be confirmed, or goes back. */
export function sharesOfPayment(payment: Payment, order: Order | null, lines: readonly Line[]): readonly PaidShare[] {
  if (payment.shares) return payment.shares;
  const hasBought = order ? order.paymentId === payment.id : payment.status === "approved";
  return hasBought ? shareOut(payment.amount, lines, lines.map(costOf)) : [];
}

/** Release 0.1.0 did not always say whose money a refund was. What it left out is shared by cost. */
export function sharesOfRefund(refund: Refund, lines: readonly Line[]): readonly LineShare[] {
  const stored = refund.lineShares ?? [];
  const rest = refund.reason ? refund.amount - sumOf(stored, ({ refunded }) => refunded) : 0;
  if (rest === 0) return stored;
  const named = lines.filter(({ id }) => refund.lineIds.includes(id));
  const sharing = named.length > 0 ? named : lines;
  const guessed = shareOut(rest, sharing, sharing.map(costOf));
  return [...stored, ...guessed.map(({ paid: refunded, ...line }) => ({ ...line, refunded }))];
}

export interface LineMoney {
  readonly paid: number;
  /** Gone back, or on its way. */
  readonly refunded: number;
  /** The part of `refunded` that came from refunds which cancelled nothing. */
  readonly goodwill: number;
  /** The most that it can still give back. */
  readonly left: number;
  /** The part of `refunded` that paid out what its changes had left without a use. */
  readonly returned: number;
  /** What its changes have left without a use, and no refund has yet been granted for. */
  readonly credit: number;
  /** As `refunded`, with failed refunds that are still owed. */
  readonly granted: number;
}

export interface MoneyRecords {
  readonly order: Order | null;
  readonly lines: readonly Line[];
  readonly payments: readonly Payment[];
  readonly refunds: readonly Refund[];
}

/** A refund first pays out a line's credit, whatever its ground. */
export function creditAfter(
  { overpaid, earlierGoodwill }: Pick<Line, "overpaid" | "earlierGoodwill">,
  refunded: number,
): number {
  return Math.max(0, Math.min(overpaid, overpaid + earlierGoodwill - refunded));
}

export function moneyOfLine(line: Line, { order, lines, payments, refunds }: MoneyRecords): LineMoney {
  const paid = sumOf(payments, (payment) => paidFor(line, sharesOfPayment(payment, order, lines)));
  const sharesIn = (some: readonly Refund[]): number =>
    refundedFor(
      line,
      some.flatMap((refund) => sharesOfRefund(refund, lines)),
    );
  const standing = refunds.filter(({ status }) => status !== "failed");
  const refunded = sharesIn(standing);
  const granted = refunded + sharesIn(refunds.filter(({ isOwed }) => isOwed));
  return {
    paid,
    refunded,
    goodwill: sharesIn(standing.filter(({ lineIds }) => lineIds.length === 0)),
    left: Math.max(0, paid - refunded),
    returned: line.overpaid - creditAfter(line, refunded),
    credit: creditAfter(line, granted),
    granted,
  };
}

/** Takes an amount from the first of several rows of limits in proportion, and from the next only what that cannot give. */
export function takeInTiers(amount: number, tiers: readonly (readonly number[])[]): number[] {
  let rest = amount;
  return tiers.reduce<number[]>((taken, limits) => {
    const parts = allocate(Math.min(rest, sum(limits)), limits);
    rest -= sum(parts);
    return parts.map((part, index) => part + (taken[index] ?? 0));
  }, []);
}

/** A line's `overpaid` and `earlierGoodwill` once it is to cost `cost`. Goodwill stays given, as far as the new price goes. */
export function overpaidAt(
  line: Line,
  { paid, granted, credit }: LineMoney,
  cost: number,
): Pick<Line, "overpaid" | "earlierGoodwill"> {
  const paidOut = line.overpaid - credit;
  const overpaid = Math.max(paidOut, paid - cost);
  return { overpaid, earlierGoodwill: Math.min(granted - paidOut, paid - overpaid) };
}
