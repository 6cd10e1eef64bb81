import type { Managed, Transaction } from "#kernel";
import { lineOfBooking } from "../lines/find-lines";
import type { Payment } from "../payments/payment.entity";
import { openRefund } from "./open-refund";
import { replaceFailedRefunds } from "./owed-refunds";
import type { Refund } from "./refund.entity";

/** Gives back money that was paid for a line with no order. Its booking stays as it is. */
export async function refundLine(
  tx: Transaction,
  payment: Payment,
  amount: number,
  how: Partial<Refund> = { requestedBy: tx.actor.userId },
): Promise<Managed<Refund>> {
  const line = await lineOfBooking(tx, payment.lineId ?? "");
  const lineShares = line ? [{ id: line.id, kind: line.kind, refunded: amount }] : [];
  const terms = { reason: "operational_exception", rule: "operational_exception", amount, lineShares } as const;
  const refund = await openRefund(tx, { payment, order: null }, { ...terms, ...how });
  await replaceFailedRefunds(tx, payment, lineShares);
  return refund;
}
