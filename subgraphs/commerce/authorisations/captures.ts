import { applyChanges, type Managed, type Transaction } from "#kernel";
import { loadPaymentsOfLine, openPayment, type Payment, Payments } from "../payments/payment.entity";
import { noteUnmatched } from "../payments/tell-staff";
import { announceTransfer } from "./transfer-settled";

export function openCapture(tx: Transaction, hold: Payment, amount: number): Promise<Managed<Payment>> {
  const { id: authorisationId, tenantId, lineId, provider, method, currency } = hold;
  return openPayment(tx, { tenantId, lineId, kind: "capture", authorisationId, provider, method, amount, currency });
}

/** For a capture that has just been approved or denied. */
export async function concludeCapture(tx: Transaction, capture: Payment): Promise<void> {
  const hold = await tx.lock(Payments, capture.authorisationId ?? "");
  if (hold && capture.amount > 0) {
    hold.declineReason = capture.declineReason;
    // The provider's word stands, even if the hold was being given up.
    if (capture.status === "approved") applyChanges(hold, { status: "captured", checkAt: null });
  }
  announceTransfer(tx, "capture", capture, capture);
}

/**
 * Opens the capture of a hold that someone captured in the provider's dashboard. Null if it has one, or if its booking has
 * since been waived, paid or given another card, which goes before staff.
 */
export async function adoptCapture(tx: Transaction, hold: Managed<Payment>): Promise<Managed<Payment> | null> {
  const standing = (await loadPaymentsOfLine(tx, hold.lineId ?? "")).filter(
    ({ id, status }) => id !== hold.id && !["denied", "releasing", "released"].includes(status),
  );
  if (standing.length === 0) return openCapture(tx, hold, hold.amount);
  if (standing.some(({ authorisationId, amount }) => authorisationId === hold.id && amount > 0)) return null;
  if (hold.status === "releasing") applyChanges(hold, { status: "released", checkAt: null });
  await noteUnmatched(tx, hold, "capture", "A hold that was given up has been captured there");
  return null;
}
