import { type Context, sum, sumOf } from "#kernel";
import { costOf, type MoneyRecords, moneyOfLine, paidOf, takeInTiers } from "../balances/line-money";
import { bookingIdOf, type OrderLine } from "../lines/line.entity";
import type { Facts } from "../orders/line-stock";
import type { Order } from "../orders/order.entity";
import type { LineShare, RefundReason } from "./refund.entity";
import { type Allowance, allowanceFor, mostRefundable, notAllowed } from "./refund-rules";

export interface RefundRequest {
  readonly reason: RefundReason;
  readonly amount?: number;
  /** The lines to cancel, each by its own id or its booking's. */
  readonly lineIds?: readonly string[];
  /** The one line that the money is for, which is not cancelled. */
  readonly goodwillFor?: string;
  /** The seller is calling the lines off in this very transaction, used or not. */
  readonly calledOff?: boolean;
}

/** A locked order, with its money and what its stock says of each line. */
export interface Sold extends MoneyRecords {
  readonly order: Order;
  readonly lines: readonly OrderLine[];
  readonly facts: Facts;
}

export interface RefundPlan {
  readonly rule: string;
  readonly amount: number;
  readonly cancelled: readonly OrderLine[];
  /** What goes back for each of those. */
  readonly cancels: readonly LineShare[];
  /** The rest of the amount, for lines that stay sold or were cancelled earlier. */
  readonly credits: readonly LineShare[];
}

function isNamedBy(line: OrderLine, id: string): boolean {
  return line.id === id || line.bookingId === id;
}

function isLive({ cancelledAt }: OrderLine): boolean {
  return cancelledAt === null;
}

/** Takes the amount from the `first` lines, and only then from the others. No line gives more than its limit. */
function place(
  sold: Sold,
  amount: number,
  limits: readonly number[],
  first: readonly OrderLine[],
  cancelled: readonly OrderLine[],
): Omit<RefundPlan, "rule"> {
  const { lines } = sold;
  const tier = (isFirst: boolean): number[] =>
    lines.map((line, index) => (first.includes(line) === isFirst ? (limits[index] ?? 0) : 0));
  const parts = takeInTiers(amount, [tier(true), tier(false)]);
  const shareOf = (line: OrderLine): LineShare => ({
    id: bookingIdOf(line),
    kind: line.kind,
    refunded: parts[lines.indexOf(line)] ?? 0,
  });
  const cancels = cancelled.map((line) => {
    const waived = costOf(line) - moneyOfLine(line, sold).paid;
    return { ...shareOf(line), ...(waived > 0 && { waived }) };
  });
  const credits = lines.flatMap((line) => (cancelled.includes(line) ? [] : [shareOf(line)]));
  return { amount, cancelled, cancels, credits: credits.filter(({ refunded }) => refunded > 0) };
}

/** Lines that are not the `targets` are judged too where they can be: what was kept back of them may still be refunded. */
function judge(ctx: Context, sold: Sold, request: RefundRequest, targets: readonly OrderLine[]): (Allowance | null)[] {
  const { order, lines, facts } = sold;
  const { reason, calledOff } = request;
  const { paidAt } = order;
  if (!paidAt) throw notAllowed("The order has not been paid");
  return lines.map((line) => {
    try {
      ctx.ports.stock.require(line.kind);
      const known = facts.get(bookingIdOf(line));
      const booking = known && calledOff ? { ...known, calledOff, used: false } : known;
      return booking ? allowanceFor(reason, { line, lines, paidAt }, booking, ctx.clock.now()) : null;
    } catch (refusal) {
      if (targets.length === 0 || targets.includes(line)) throw refusal;
      return null;
    }
  });
}

function targetsOf({ lines }: Sold, { lineIds, goodwillFor }: RefundRequest): OrderLine[] {
  const named = goodwillFor ? [goodwillFor] : lineIds;
  const eligible = goodwillFor ? lines : lines.filter(isLive);
  const stray = named?.find((id) => !eligible.some((line) => isNamedBy(line, id)));
  if (stray !== undefined)
    throw notAllowed("A named line is not in this order, or is already cancelled", { ticketId: stray });
  return eligible.filter((line) => named?.some((id) => isNamedBy(line, id)) ?? true);
}

/** Works out what a refund would return and cancel, or throws why there can be none. */
export function planRefund(ctx: Context, sold: Sold, request: RefundRequest): RefundPlan {
  const { order, lines } = sold;
  const { amount, lineIds, goodwillFor } = request;
  const targets = targetsOf(sold, request);
  const allowances = judge(ctx, sold, request, targets);
  const judged = lines.map((line, index) => {
    const { paid, left, goodwill } = moneyOfLine(line, sold);
    const allowed = allowances[index]?.amount;
    // What the terms keep back comes first out of whatever was paid.
    const share = allowed === undefined ? 0 : Math.max(0, paid - (costOf(line) - allowed));
    return { ...line, share, goodwill: Math.min(goodwill, share), limit: Math.min(share, left) };
  });
  const named = lineIds || goodwillFor ? targets.map(({ id }) => id) : undefined;
  const refundedWithoutLines = sumOf(judged, ({ goodwill }) => goodwill);
  const limits = judged.map(({ id, limit }) => (named?.includes(id) === false ? 0 : limit));
  const history = { total: paidOf(order), refunded: order.refunded, refundedWithoutLines, lines: judged };
  const most = Math.min(mostRefundable(history, named), sum(limits));

  if (most === 0 && (targets.length === 0 || goodwillFor))
    throw notAllowed("Everything that this reason allows has been refunded");
  if (amount !== undefined && amount > most)
    throw notAllowed(`The most that can be refunded is ${most}`, { mostAllowed: most });
  const granted = amount ?? most;
  const cancelled = !goodwillFor && (lineIds || granted === most) ? targets : [];
  const rules = new Set((targets.length > 0 ? targets : lines).map((line) => allowances[lines.indexOf(line)]?.rule));
  return { rule: [...rules].join(","), ...place(sold, granted, limits, targets, cancelled) };
}

/** Places money that has already gone back. All that was left cancels the unused lines, and less is goodwill. */
export function planProviderRefund(sold: Sold, amount: number): RefundPlan {
  const { order, lines, facts } = sold;
  const live = lines.filter(isLive);
  const isFull = order.refunded + amount === paidOf(order);
  const cancelled = live.filter((line) => isFull && !facts.get(bookingIdOf(line))?.used);
  const limits = lines.map((line) => moneyOfLine(line, sold).left);
  return { rule: "refunded_at_provider", ...place(sold, amount, limits, live, cancelled) };
}
