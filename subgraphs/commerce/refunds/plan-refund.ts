import { type Context, groupBy, sum, sumOf } from "#kernel";
import { costOf, type MoneyRecords, moneyOfLine, paidOf, refundedFor, takeInTiers } from "../balances/line-money";
import { bookingIdOf, isNamedBy, type OrderLine } from "../lines/line.entity";
import type { Facts } from "../orders/line-stock";
import type { Order } from "../orders/order.entity";
import { isForStaffToPay, type LineShare, type Refund, type RefundReason } from "./refund.entity";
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
  /** By booking, the part of all that which failed refunds already owed. */
  readonly madeGood: ReadonlyMap<string, number>;
}

function isLive({ cancelledAt }: OrderLine): boolean {
  return cancelledAt === null;
}

/** The records as they will be once these refunds, which are owed, have been paid. */
function asIfPaid(sold: Sold, counts: (refund: Refund) => boolean): Sold {
  const refunds = sold.refunds.map(
    (refund): Refund => (refund.isOwed && counts(refund) ? { ...refund, status: "succeeded", isOwed: false } : refund),
  );
  return { ...sold, refunds };
}

/**
 * Takes the amount from what failed refunds still owe, as it may be one of them made again. The rest comes from the `first`
 * lines, and only then from the others. No line gives more than its limit.
 */
function place(
  sold: Sold,
  amount: number,
  limits: readonly number[],
  first: readonly OrderLine[],
  cancelled: readonly OrderLine[],
): Omit<RefundPlan, "rule"> {
  const { lines, refunds } = sold;
  const owedShares = refunds.flatMap(({ isOwed, lineShares }) => (isOwed ? (lineShares ?? []) : []));
  const owed = lines.map((line, index) => Math.min(limits[index] ?? 0, refundedFor(line, owedShares)));
  const tier = (isFirst: boolean): number[] =>
    lines.map((line, index) => (first.includes(line) === isFirst ? (limits[index] ?? 0) - (owed[index] ?? 0) : 0));
  const parts = takeInTiers(amount, [owed, tier(true), tier(false)]);
  const ofOwed = takeInTiers(amount, [owed]);
  const madeGood = new Map(lines.map((line, index) => [bookingIdOf(line), ofOwed[index] ?? 0]));
  const shareOf = (line: OrderLine): LineShare => ({
    id: bookingIdOf(line),
    kind: line.kind,
    refunded: parts[lines.indexOf(line)] ?? 0,
  });
  const cancels = cancelled.map((line) => {
    const waived = costOf(line) + line.overpaid - moneyOfLine(line, sold).paid;
    return { ...shareOf(line), ...(waived > 0 && { waived }) };
  });
  const credits = lines.flatMap((line) => (cancelled.includes(line) ? [] : [shareOf(line)]));
  return { amount, cancelled, cancels, credits: credits.filter(({ refunded }) => refunded > 0), madeGood };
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

/** The most that each line can give back now. An order's seats are one purchase to the ticketing contract, and pool theirs. */
function limitsOf(
  sold: Sold,
  allowances: readonly (Allowance | null)[],
  named: readonly string[] | undefined,
): number[] {
  const judged = sold.lines.map((line, index) => {
    const { left, returned, ...money } = moneyOfLine(line, sold);
    // What a change gave back was never part of this price.
    const [paid, refunded, goodwill] = [
      money.paid - returned,
      money.refunded - returned,
      Math.max(0, money.goodwill - returned),
    ];
    const allowed = allowances[index]?.amount;
    // What the terms keep back comes first out of whatever was paid.
    const share = allowed === undefined ? 0 : Math.max(0, paid - (costOf(line) - allowed));
    const limit = named?.includes(line.id) === false ? 0 : Math.min(share, left);
    return { ...line, paid, refunded, share, goodwill: Math.min(goodwill, share), limit };
  });
  const limits = new Map<string, number>();
  for (const lines of groupBy(judged, ({ id, seat }) => (seat ? "seats" : id)).values()) {
    const total = (figure: "paid" | "refunded" | "goodwill"): number => sumOf(lines, (line) => line[figure]);
    const history = {
      total: total("paid"),
      refunded: total("refunded"),
      refundedWithoutLines: total("goodwill"),
      lines,
    };
    const tiers = [true, false].map((live) => lines.map((line) => (isLive(line) === live ? line.limit : 0)));
    const parts = takeInTiers(Math.max(0, mostRefundable(history, named)), tiers);
    for (const [index, { id }] of lines.entries()) limits.set(id, parts[index] ?? 0);
  }
  return judged.map(({ id }) => limits.get(id) ?? 0);
}

/** Works out what a refund would return and cancel, or throws why there can be none. */
export function planRefund(ctx: Context, records: Sold, request: RefundRequest): RefundPlan {
  const { amount, lineIds, goodwillFor } = request;
  // Returning named lines is never an earlier refund made again.
  const sold = asIfPaid(records, (refund) => lineIds !== undefined || isForStaffToPay(refund));
  const { order, lines } = sold;
  const targets = targetsOf(sold, request);
  const allowances = judge(ctx, sold, request, targets);
  const limits = limitsOf(sold, allowances, lineIds || goodwillFor ? targets.map(({ id }) => id) : undefined);
  const most = Math.min(paidOf(order) - order.refunded, sum(limits));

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
export function planProviderRefund(records: Sold, amount: number): RefundPlan {
  const sold = asIfPaid(records, isForStaffToPay);
  const { lines, facts } = sold;
  const live = lines.filter(isLive);
  const limits = lines.map((line) => moneyOfLine(line, sold).left);
  const cancelled = live.filter((line) => amount >= sum(limits) && !facts.get(bookingIdOf(line))?.used);
  return { rule: "refunded_at_provider", ...place(sold, amount, limits, live, cancelled) };
}
