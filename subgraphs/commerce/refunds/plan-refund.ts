import {
  allocate,
  groupBy,
  type InventoryKind,
  type ReturnedLine,
  type SoldLine,
  sum,
  type Transaction,
} from "#kernel";
import { loadLinesOfOrder, type Order, type OrderLine } from "../orders/order.entity";
import { loadRefundsOfOrder, type RefundReason } from "./refund.entity";
import { type Allowance, allowanceFor, mostRefundable, notAllowed } from "./refund-rules";

export interface RefundWish {
  readonly reason: RefundReason;
  readonly amount?: number;
  readonly lineIds?: readonly string[];
  /** The seller is calling the lines off in this very transaction, used or not. */
  readonly calledOff?: boolean;
}

interface RefundPlan {
  readonly rule: string;
  readonly amount: number;
  readonly cancels: readonly (OrderLine & ReturnedLine)[];
  /** The rest of the amount, spread over the lines that stay sold, or else over those cancelled earlier. */
  readonly credits: readonly (OrderLine & ReturnedLine)[];
}

/** By kind in name order, which is the order to lock inventories in. */
export function byKind<Line extends { kind: InventoryKind }>(lines: readonly Line[]): [InventoryKind, Line[]][] {
  return [...groupBy(lines, ({ kind }) => kind)].sort(([first], [second]) => (first < second ? -1 : 1)) as [
    InventoryKind,
    Line[],
  ][];
}

export async function inspectLines(tx: Transaction, lines: readonly OrderLine[]): Promise<SoldLine[]> {
  const sold: SoldLine[] = [];
  for (const [kind, ofKind] of byKind(lines))
    sold.push(
      ...(await tx.ports.inventories[kind].inspect(
        tx,
        ofKind.map(({ id }) => id),
      )),
    );
  return sold;
}

/** Seats share the service fee, so a rule allows an amount for all of them together, which is then split by price. */
function allowanceOfLine(
  reason: RefundReason,
  order: Order & { paidAt: Date },
  lines: readonly OrderLine[],
  sold: SoldLine,
  now: Date,
): Allowance {
  const isSeat = lines.some(({ id, kind }) => id === sold.id && kind === "seat");
  const pool = lines.filter(({ id, kind }) => (isSeat ? kind === "seat" : id === sold.id));
  const prices = pool.map(({ amount }) => amount);
  const purchase = {
    subtotal: sum(prices),
    total: sum(prices) + (isSeat ? order.serviceFee : 0),
    paidAt: order.paidAt,
  };
  const { rule, amount } = allowanceFor(reason, purchase, sold, now);
  return { rule, amount: allocate(amount, prices)[pool.findIndex(({ id }) => id === sold.id)] ?? 0 };
}

/** Works out what a refund of a locked order would return and cancel, or throws why there can be none. */
export async function planRefund(
  tx: Transaction,
  order: Order,
  { reason, amount, lineIds, calledOff }: RefundWish,
): Promise<RefundPlan> {
  const { paidAt } = order;
  if (!paidAt) throw notAllowed("The order has not been paid");
  const lines = await loadLinesOfOrder(tx, order.id);
  const live = lines.filter((line) => line.cancelledAt === null);
  const stray = lineIds?.find((id) => !live.some((line) => line.id === id));
  if (stray !== undefined)
    throw notAllowed("A named line is not in this order, or is already cancelled", { ticketId: stray });
  const targets = lineIds ? live.filter((line) => lineIds.includes(line.id)) : live;

  // Cancelled lines are judged too where they can be: what was kept back of them may still be refunded.
  const sold = (await inspectLines(tx, lines)).map((line) => (calledOff ? { ...line, calledOff, used: false } : line));
  const shares = new Map<string, Allowance>();
  for (const line of sold) {
    try {
      shares.set(line.id, allowanceOfLine(reason, { ...order, paidAt }, lines, line, tx.clock.now()));
    } catch (refusal) {
      if (targets.length === 0 || targets.some(({ id }) => id === line.id)) throw refusal;
    }
  }
  const withoutLines = (await loadRefundsOfOrder(tx, order.id)).filter(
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
