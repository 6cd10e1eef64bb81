import type { Managed } from "#kernel";
import { applyChanges, notFound, type Transaction } from "#kernel";
import { fulfilOrder } from "../orders/fulfil-order";
import { lockOrder, type Order } from "../orders/order.entity";
import type { ChargeOutcome } from "../providers/provider";
import { returnUnusedPayment } from "../refunds/send-refund";
import { nextCheck } from "./next-check";
import { loadPayment, type Payment, Payments, paymentStates } from "./payment.entity";

function record(tx: Transaction, payment: Managed<Payment>, outcome: ChargeOutcome): void {
  paymentStates.move(payment, outcome.status);
  payment.declineReason = outcome.status === "denied" ? outcome.reason : null;
  if (outcome.status === "pending") {
    if (outcome.nextAction) payment.sealedNextAction = tx.vault.seal(JSON.stringify(outcome.nextAction));
    payment.checkAt = nextCheck(payment.createdAt, tx.clock.now());
  } else {
    applyChanges(payment, { sealedInstrument: null, sealedNextAction: null, checkAt: null });
  }
}

/**
 * The one place where a provider's word takes effect, whether it came as a reply, a notification or an answer
 * to a check. The order's lock makes them take turns, and all but the first find nothing left to do.
 */
export async function settlePayment(
  tx: Transaction,
  paymentId: string,
  outcome: ChargeOutcome | null,
  knownOrderId?: string,
): Promise<{ payment: Payment; order: Order }> {
  const orderId = knownOrderId ?? (await loadPayment(tx, paymentId))?.orderId ?? "";
  const [order, payment] = await Promise.all([lockOrder(tx, orderId), tx.lock(Payments, paymentId)]);
  if (payment?.orderId !== order.id) throw notFound("Payment");
  if (outcome && paymentStates.allows(payment.status, outcome.status)) {
    record(tx, payment, outcome);
    if (outcome.status === "approved" && !(await fulfilOrder(tx, order, payment.id)))
      await returnUnusedPayment(tx, payment);
  }
  return { payment, order };
}
