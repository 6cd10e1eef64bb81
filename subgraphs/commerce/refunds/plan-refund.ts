import { groupBy, type InventoryKind, type SoldLine, sum, type Transaction } from "#kernel";
import { loadLinesOfOrder, type Order, type OrderLine } from "../orders/order.entity";
import { loadRefundsOfOrder, type RefundReason } from "./refund.entity";
import { allowanceFor, mostRefundable, notAllowed } from "./refund-rules";

export interface RefundWish {
  readonly reason: RefundReason;
  readonly amount?: number;
  readonly lineIds?: readonly string[];
}

export interface RefundPlan {
  readonly rule: string;
  readonly amount: number;
  readonly cancels: readonly OrderLine[];
}

export function idsByKind(lines: readonly OrderLine[]): [InventoryKind, string[]][] {
  return [...groupBy(lines, ({ kind }) => kind)].map(([kind, ofKind]) => [
    kind as InventoryKind,
    ofKind.map(({ id }) => id),
  ]);
}

async function inspectLines(tx: Transaction, lines: readonly OrderLine[]): Promise<SoldLine[]> {
  const sold: SoldLine[] = [];
  for (const [kind, ids] of idsByKind(lines)) sold.push(...(await tx.ports.inventories[kind].inspect(tx, ids)));
  return sold;
}

/** Works out what a refund of a locked order would return and cancel, or throws why there can be none. */
export async function planRefund(
  tx: Transaction,
  order: Order,
  { reason, amount, lineIds }: RefundWish,
): Promise<RefundPlan> {
  const { paidAt } = order;
  if (!paidAt) throw notAllowed("The order has not been paid");
  const lines = await loadLinesOfOrder(tx, order.id);
  const live = lines.filter((line) => line.cancelledAt === null);
  const stray = lineIds?.find((id) => !live.some((line) => line.id === id));
  if (stray !== undefined)
    throw notAllowed("A ticket is not in this order, or is already cancelled", { ticketId: stray });
  const targets = lineIds ? live.filter((line) => lineIds.includes(line.id)) : live;

  // With every line cancelled, what was kept back can still be refunded, on the terms of those lines.
  const judged = await inspectLines(tx, targets.length > 0 ? targets : lines);
  const allowance = judged
    .map((line) => allowanceFor(reason, { ...order, paidAt }, line, tx.clock.now()))
    .reduce((least, next) => (next.amount < least.amount ? next : least));
  const withoutLines = (await loadRefundsOfOrder(tx, order.id)).filter(
    (refund) => refund.reason && refund.status !== "failed" && refund.lineIds.length === 0,
  );
  const most = mostRefundable(
    allowance.amount,
    { ...order, lines, refundedWithoutLines: sum(withoutLines.map((refund) => refund.amount)) },
    lineIds,
  );

  if (most === 0 && targets.length === 0) throw notAllowed("Everything that this reason allows has been refunded");
  if (amount !== undefined && amount > most)
    throw notAllowed(`The most that can be refunded is ${most}`, { mostAllowed: most });
  const granted = amount ?? most;
  return { rule: allowance.rule, amount: granted, cancels: lineIds || granted === most ? targets : [] };
}
