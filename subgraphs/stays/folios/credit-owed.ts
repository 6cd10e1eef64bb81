import { describeAmount, type Transaction } from "#kernel";
import type { Stay } from "../reservations/stay";
import { isFailedRefund, loadPayments } from "./folio.entity";

/** A finished stay's credit is money that only the desk can give back, so it is before staff until they have. */
export async function noteCredit(tx: Transaction, { reservation, folio }: Stay, credit: number): Promise<void> {
  const { orderId } = reservation;
  if (orderId && (await loadPayments(tx, folio.id)).some(isFailedRefund))
    tx.ports.orders.reviewOwedRefunds(tx, orderId);
  const matter = { tenantId: folio.tenantId, kind: "folio_credit", key: folio.id } as const;
  if (credit <= 0) return tx.ports.attention.clear(tx, matter);
  const summary = `The guest of ${reservation.ref} is owed ${describeAmount(credit, folio.currency)} on folio ${folio.number}`;
  return tx.ports.attention.raise(tx, { ...matter, summary, subjectId: folio.id, orderId });
}
