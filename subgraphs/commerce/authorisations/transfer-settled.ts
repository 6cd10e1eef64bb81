import { defineTopic, type Topic, type Transaction } from "#kernel";
import type { Payment } from "../payments/payment.entity";
import type { TransferFacts, TransferStatus } from "../port";
import type { Refund } from "../refunds/refund.entity";

type Transfer = Pick<TransferFacts, "id" | "status" | "amount" | "currency">;

export const transferSettled: Topic<Transfer & { bookingId: string; kind: "capture" | "refund" }> = defineTopic(
  "appointment.payment_settled",
  { role: "staff", scope: "appointments.read" },
);

const STATUSES: Readonly<Record<string, TransferStatus>> = {
  approved: "succeeded",
  succeeded: "succeeded",
  denied: "failed",
  failed: "failed",
};

/** A capture, or a refund of one, as its booking's module sees it. */
export function transferFacts(moved: Payment | Refund): TransferFacts {
  const { id, status, amount, currency } = moved;
  const [receiptUrl, failureReason] =
    "kind" in moved ? [moved.receiptUrl, moved.declineReason] : [null, moved.failureReason];
  return { id, status: STATUSES[status] ?? "pending", amount, currency, receiptUrl, failureReason };
}

export function announceTransfer(
  tx: Transaction,
  kind: "capture" | "refund",
  capture: Payment,
  moved: Payment | Refund,
): void {
  const { id, status, amount, currency } = transferFacts(moved);
  const bookingId = capture.lineId ?? "";
  tx.publish(transferSettled, capture.tenantId, { id, bookingId, kind, status, amount, currency });
}
