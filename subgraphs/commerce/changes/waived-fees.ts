// A stock's own books can let off what a line's terms kept in a change. The line then costs that much less.

import type { BookingFacts, Job, LinePart, Transaction } from "#kernel";
import { addUp, SECOND, takeShare, transact } from "#kernel";
import { reviewCredit } from "../balances/credit";
import { costOf, moneyOfLine, overpaidAt } from "../balances/line-money";
import { loadLinesOfOrder } from "../lines/find-lines";
import type { Line } from "../lines/line.entity";
import { bookingIdOf, OrderLines, retainedIn } from "../lines/line.entity";
import { reviseLine } from "../lines/new-line";
import { lockOrder } from "../orders/order.entity";
import { endPendingChange } from "./end-change";
import { lockSale } from "./sale";

export function stillRetained(line: Line, { retained = retainedIn(line) }: BookingFacts): LinePart[] {
  const parts = line.parts.filter(({ type }) => type === "retained");
  if (!parts[0] || retained >= retainedIn(line)) return parts;
  return retained > 0 ? [{ ...parts[0], ...takeShare(addUp(parts), retained).taken, unitPrice: retained }] : [];
}

async function follow(tx: Transaction, orderId: string, bookingId: string): Promise<void> {
  const order = await lockOrder(tx, orderId);
  const subject = { tenantId: order.tenantId, orderId, lineId: null };
  const sale = await lockSale(tx, subject, await loadLinesOfOrder(tx, orderId));
  const [line, booking] = [sale.lines.find((own) => bookingIdOf(own) === bookingId), sale.facts.get(bookingId)];
  if (!line || line.cancelledAt || !booking) return;
  const parts = [...line.parts.filter(({ type }) => type !== "retained"), ...stillRetained(line, booking)];
  const cost = addUp(parts).gross;
  const stored = cost < costOf(line) && (await tx.lock(OrderLines, line.id, { allowReferences: true }));
  if (!stored) return;
  await endPendingChange(tx, order);
  reviseLine(tx, stored, { parts, amount: cost - line.fee, ...overpaidAt(line, moneyOfLine(line, sale), cost) });
  await reviewCredit(tx, subject);
}

/** A job, because an order is locked before its stock. */
export const followWaivedFees: Job<{ orderId: string; bookingId: string }> = {
  name: "follow-waived-fees",
  retryDelays: [10 * SECOND],
  reachesAllStock: true,
  run: (ctx, { orderId, bookingId }) => transact(ctx, (tx) => follow(tx, orderId, bookingId)),
};
