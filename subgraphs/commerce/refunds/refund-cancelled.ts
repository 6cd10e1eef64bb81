import { penaltyAt, sumOf, type Transaction } from "#kernel";
import { recordsOfLine } from "../balances/find-balance";
import { flagPaidElsewhere, paidElsewhere } from "../balances/paid-elsewhere";
import type { Line } from "../lines/line.entity";
import { factsOf } from "../orders/line-stock";
import { Payments } from "../payments/payment.entity";
import type { BookingCancellation } from "../port";
import { zoneOf } from "../postings/post-money";
import { madeBy, openRefund } from "./open-refund";
import { sendRefund } from "./send-refund";
import { spreadRefund } from "./spread-refund";

async function keptByTerms(tx: Transaction, { tenantId, amount, terms, startsAt, createdAt }: Line): Promise<number> {
  const now = tx.clock.now();
  const timezone = await zoneOf(tx, tenantId);
  return penaltyAt([{ price: amount, terms }], { startsAt: startsAt ?? now, timezone, soldAt: createdAt ?? now }, now);
}

/**
 * Refunds a locked, cancelled line with no order as an order would, and returns how much. What the terms keep comes first
 * out of what was paid, and a stock with books of its own settles there.
 */
export async function refundCancelled(
  tx: Transaction,
  line: Line,
  ground: BookingCancellation["ground"],
): Promise<number> {
  const { id, kind } = line;
  if (tx.ports.stock.find(kind)?.owed) return 0;
  const payments = await tx.lockAll(Payments, { lineId: id, status: "approved" });
  const records = { ...(await recordsOfLine(tx, line)), facts: await factsOf(tx, [line]) };
  const outside = paidElsewhere(line, records);
  if (payments.length === 0 && outside === 0) return 0;
  const granted = sumOf(records.refunds, ({ status, isOwed, amount }) => (status !== "failed" || isOwed ? amount : 0));
  const kept = ground === "called_off" ? 0 : await keptByTerms(tx, line);
  const refunded = sumOf(payments, ({ amount }) => amount) - kept - granted;
  const byStaff = await flagPaidElsewhere(tx, records.facts, line, outside + Math.min(0, refunded), "cancelled");
  if (refunded <= 0) return byStaff;
  const reason = ground === "called_off" ? "event_cancelled" : "buyer_request";
  for (const { payment, ...part } of spreadRefund([{ id, kind, refunded }], records)) {
    const refund = await openRefund(tx, { payment, order: null }, { reason, rule: reason, ...part, ...madeBy(tx) });
    tx.enqueue(sendRefund, { refundId: refund.id });
  }
  return refunded + byStaff;
}
