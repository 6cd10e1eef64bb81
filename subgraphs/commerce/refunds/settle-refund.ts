import { describeAmount, type Managed, type RefundOutcome, type Transaction } from "#kernel";
import { raiseAttention } from "../attention/raise-attention";
import { announceTransfer } from "../authorisations/transfer-settled";
import type { LockedPayment } from "../payments/lock-payment";
import { postMoney } from "../postings/post-money";
import { tellOfMoney } from "./move-money";
import { addRefunded } from "./open-refund";
import { isForStaffToPay, type Refund, refundStates } from "./refund.entity";

/** The one place where a refund stops counting: its money is with the seller again. Its bookings stay cancelled. */
export async function undoRefund(tx: Transaction, { order }: LockedPayment, refund: Managed<Refund>): Promise<void> {
  refundStates.move(refund, "failed");
  refund.checkAt = null;
  refund.failedAt = tx.clock.now();
  if (order && refund.reason) await addRefunded(tx, order, -refund.amount);
  await tellOfMoney(tx, refund.lineShares ?? [], refund.disputeId ? "refund_reversed" : "refund_failed");
}

/** Puts a refund that is owed before staff. */
export async function noteOwed(tx: Transaction, refund: Refund): Promise<void> {
  const { id, tenantId, orderId, amount, currency, failureReason: reason } = refund;
  const cause = isForStaffToPay(refund) ? "is of money that staff took" : `failed (${reason})`;
  const summary = `A refund of ${describeAmount(amount, currency)} ${cause}, and the buyer is still owed it`;
  await raiseAttention(tx, { tenantId, kind: "refund_owed", key: id, summary, subjectId: id, orderId });
}

/** Records what a provider says of a refund, as far as that is newer than what was known. */
export async function settleRefund(
  tx: Transaction,
  locked: LockedPayment,
  refund: Managed<Refund>,
  outcome: RefundOutcome | null,
): Promise<void> {
  if (!outcome || !refundStates.allows(refund.status, outcome.status)) return;
  // Only the refund that succeeded can bounce. A second try at sending it that was turned down is no news.
  if (refund.status === "succeeded" && outcome.reference === null) return;
  refund.reference = outcome.reference ?? refund.reference;
  refund.failureReason = outcome.reason ?? null;
  refund.explanation = outcome.explanation ?? null;
  if (outcome.status === "pending") return;
  if (outcome.status === "failed") {
    refund.isOwed = true;
    await undoRefund(tx, locked, refund);
    const details = { refundId: refund.id, reason: refund.failureReason, requestId: tx.request.id };
    if (!isForStaffToPay(refund)) tx.services.log.error(details, "a provider turned a refund down");
    await noteOwed(tx, refund);
    await postMoney(tx, refund);
  } else {
    refundStates.move(refund, "succeeded");
    refund.checkAt = null;
  }
  if (locked.payment.kind === "capture") announceTransfer(tx, "refund", locked.payment, refund);
}
