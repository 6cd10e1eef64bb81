import { type Context, notFound, onceOutside, ownedOrNotFound, type Transaction } from "#kernel";
import { lockOrder } from "../orders/order.entity";
import { loadPayment } from "../payments/payment.entity";
import { chooseProvider } from "../providers/connect-provider";
import { tellOfMoney } from "./move-money";
import { loadRefund, type Refund, Refunds } from "./refund.entity";
import { notAllowed } from "./refund-rules";
import { addRefunded, openRefund, type RefundResult, settleRefund, tryToSend } from "./send-refund";

/** A new refund on the old terms, since a provider answers an id that it has seen with the same failure. */
async function reopenRefund(tx: Transaction, { id, orderId, paymentId }: Refund): Promise<string> {
  const order = await lockOrder(tx, orderId);
  const failed = await tx.lock(Refunds, id);
  const payment = await loadPayment(tx, paymentId);
  if (!failed || !payment) throw notFound("Refund");
  const { status, reason, rule, note, amount, lineIds, lineShares } = failed;
  if (status !== "failed") throw notAllowed(`Only a failed refund can be retried, and this one is ${status}`);
  if (failed.isReplaced) throw notAllowed("A later refund has taken this one's place");
  if (reason && (!lineShares || order.refunded + amount > order.total))
    throw notAllowed("This refund cannot be repeated as it was; refund what is still owed with refundOrder");
  if (payment.provider) await chooseProvider(tx, order.tenantId, payment.provider);

  failed.isReplaced = true;
  await tellOfMoney(tx, lineShares ?? [], "refund_retried");
  if (reason) addRefunded(tx, order, amount);
  return (
    await openRefund(tx, payment, { reason, rule, note, amount, lineIds, lineShares, requestedBy: tx.actor.userId })
  ).id;
}

export async function retryRefund(ctx: Context, id: string, key: string): Promise<RefundResult> {
  const refund = ownedOrNotFound(ctx.actor, await loadRefund(ctx, id), "Refund");
  return onceOutside(
    ctx,
    { key, operation: "retryRefund", tenantId: refund.tenantId, input: { id } },
    { begin: (tx) => reopenRefund(tx, refund), call: tryToSend, finish: settleRefund },
  );
}
