import { allocate, type Context, sum } from "#kernel";
import { bookingIdOf, type OrderLine } from "../lines/line.entity";
import type { Facts } from "../orders/line-stock";
import type { Order } from "../orders/order.entity";
import { loadRefundsOfOrder, type RefundReason } from "./refund.entity";
import { type Allowance, allowanceFor, mostRefundable, notAllowed } from "./refund-rules";

export interface RefundRequest {
  readonly reason: RefundReason;
  readonly amount?: number;
  /** Each by its own id or its booking's. */
  readonly lineIds?: readonly string[];
  /** The seller is calling the lines off in this very transaction, used or not. */
  readonly calledOff?: boolean;
}

/** A locked order, with what its stock says of each line. */
export interface Sold {
  readonly order: Order;
  readonly lines: readonly OrderLine[];
  readonly facts: Facts;
}

type RefundedLine = OrderLine & { readonly refunded: number };

export interface RefundPlan {
  readonly rule: string;
  readonly amount: number;
  readonly cancels: readonly RefundedLine[];
  /** The rest of the amount, spread over the lines that stay sold, or else over those cancelled earlier. */
  readonly credits: readonly RefundedLine[];
}

function isNamedBy(line: OrderLine, id: string): boolean {
  return line.id === id || line.bookingId === id;
}

/** Works out what a refund would return and cancel, or throws why there can be none. */
export async function planRefund(
  ctx: Context,
  { order, lines, facts }: Sold,
  { reason, amount, lineIds: named, calledOff }: RefundRequest,
): Promise<RefundPlan> {
  const { paidAt } = order;
  if (!paidAt) throw notAllowed("The order has not been paid");
  const live = lines.filter((line) => line.cancelledAt === null);
  const stray = named?.find((id) => !live.some((line) => isNamedBy(line, id)));
  if (stray !== undefined)
    throw notAllowed("A named line is not in this order, or is already cancelled", { ticketId: stray });
  const targets = named ? live.filter((line) => named.some((id) => isNamedBy(line, id))) : live;
  const lineIds = named && targets.map(({ id }) => id);

  // Cancelled lines are judged too where they can be: what was kept back of them may still be refunded.
  const shares = new Map<string, Allowance>();
  for (const line of lines) {
    try {
      ctx.ports.stock.require(line.kind);
      const known = facts.get(bookingIdOf(line));
      const booking = known && calledOff ? { ...known, calledOff, used: false } : known;
      if (booking) shares.set(line.id, allowanceFor(reason, { line, lines, paidAt }, booking, ctx.clock.now()));
    } catch (refusal) {
      if (targets.length === 0 || targets.includes(line)) throw refusal;
    }
  }
  const withoutLines = (await loadRefundsOfOrder(ctx, order.id)).filter(
    (refund) => refund.reason && refund.status !== "failed" && refund.lineIds.length === 0,
  );
  const history = {
    ...order,
    lines: lines.map((line) => ({ ...line, share: shares.get(line.id)?.amount ?? 0 })),
    refundedWithoutLines: sum(withoutLines.map((refund) => refund.amount)),
  };
  const most = mostRefundable(history, lineIds);

  if (most === 0 && targets.length === 0) throw notAllowed("Everything that this reason allows has been refunded");
  if (amount !== undefined && amount > most)
    throw notAllowed(`The most that can be refunded is ${most}`, { mostAllowed: most });
  const granted = amount ?? most;
  const cancelled = lineIds || granted === most ? targets : [];
  const ownShares = cancelled.map(({ id }) => shares.get(id)?.amount ?? 0);
  const parts = allocate(Math.min(granted, sum(ownShares)), ownShares);
  const credited = cancelled.length === 0 && live.length > 0 ? live : lines.filter((line) => line.cancelledAt !== null);
  const weights = credited.map(({ id }) => shares.get(id)?.amount ?? 0);
  const rest = allocate(Math.min(granted - sum(parts), sum(weights)), weights);
  const rules = new Set((targets.length > 0 ? targets : lines).map(({ id }) => shares.get(id)?.rule));
  return {
    rule: [...rules].join(","),
    amount: granted,
    cancels: cancelled.map((line, index) => ({ ...line, refunded: parts[index] ?? 0 })),
    credits: credited
      .map((line, index) => ({ ...line, refunded: rest[index] ?? 0 }))
      .filter((line) => line.refunded > 0),
  };
}

/** Places money that has already gone back. All that was left cancels the unused lines, and less is goodwill. */
export async function planProviderRefund(
  _ctx: Context,
  { order, lines, facts }: Sold,
  amount: number,
): Promise<RefundPlan> {
  const live = lines.filter((line) => line.cancelledAt === null);
  const sharing = live.length > 0 ? live : lines;
  const parts = allocate(
    amount,
    sharing.map((line) => line.amount),
  );
  const shares = sharing.map((line, index) => ({ ...line, refunded: parts[index] ?? 0 }));
  const isFull = order.refunded + amount === order.total;
  const cancels = shares.filter((line) => isFull && !line.cancelledAt && !facts.get(bookingIdOf(line))?.used);
  const credits = shares.filter((line) => line.refunded > 0 && !cancels.includes(line));
  return { rule: "refunded_at_provider", amount, cancels, credits };
}
