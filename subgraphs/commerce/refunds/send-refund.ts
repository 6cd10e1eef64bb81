import { randomUUID } from "node:crypto";
import {
  type Context,
  Failure,
  type Job,
  type Managed,
  notFound,
  type Schedule,
  SECOND,
  type Transaction,
  transact,
} from "#kernel";
import { lockOrder, type Order, type OrderStatus, setOrderStatus } from "../orders/order.entity";
import { advanceDue, nextCheck } from "../payments/next-check";
import { loadPayment, type Payment } from "../payments/payment.entity";
import type { Settlement } from "../port";
import { callProvider } from "../providers/connect-provider";
import type { RefundOutcome } from "../providers/provider";
import { tellOfMoney } from "./move-money";
import { loadRefund, type Refund, Refunds, refundStates } from "./refund.entity";

export interface RefundResult {
  readonly refund: Refund;
  readonly orderStatus: OrderStatus;
}

/** Changes how much of a locked order counts as refunded, and its status with it. */
export function addRefunded(tx: Transaction, order: Managed<Order>, amount: number): void {
  order.refunded += amount;
  if (order.refunded === order.total) setOrderStatus(tx, order, "refunded");
  else setOrderStatus(tx, order, order.refunded === 0 ? "paid" : "partially_refunded");
}

type RefundTerms = Pick<Refund, "reason" | "rule" | "note" | "amount" | "lineIds" | "lineShares" | "requestedBy">;

export function openRefund(
  tx: Transaction,
  { id: paymentId, tenantId, orderId, currency }: Payment,
  terms: RefundTerms,
): Promise<Refund> {
  const now = tx.clock.now();
  return tx.insert(Refunds, {
    ...terms,
    id: randomUUID(),
    tenantId,
    orderId,
    paymentId,
    currency,
    status: "pending",
    isReplaced: false,
    reference: null,
    failureReason: null,
    checkAt: nextCheck(now, now),
    createdAt: now,
  });
}

/** Sends a pending refund, or asks how it stands. Returns null if it is already settled. */
async function advanceRefund(ctx: Context, refundId: string): Promise<RefundOutcome | null> {
  const refund = await loadRefund(ctx, refundId);
  const payment = refund && (await loadPayment(ctx, refund.paymentId));
  if (!payment || refund.status !== "pending") return null;
  const { amount, currency, paymentId } = refund;
  if (amount === 0 || !payment.provider) return { status: "succeeded", reference: null };
  const repayment = { refundId, paymentId, amount, currency, chargeReference: payment.reference ?? "" };
  return callProvider(ctx, refund.tenantId, payment.provider, (provider) => provider.refund(repayment));
}

/** The refund is granted for good once recorded, so a silent provider only leaves it pending for the next check. */
export async function tryToSend(ctx: Context, refundId: string): Promise<RefundOutcome | null> {
  try {
    return await advanceRefund(ctx, refundId);
  } catch (error) {
    if (error instanceof Failure) return null;
    throw error;
  }
}

export async function settleRefund(
  tx: Transaction,
  refundId: string,
  outcome: RefundOutcome | null,
): Promise<RefundResult> {
  const order = await lockOrder(tx, (await loadRefund(tx, refundId))?.orderId ?? "");
  const refund = await tx.lock(Refunds, refundId);
  if (!refund) throw notFound("Refund");
  if (outcome && refundStates.allows(refund.status, outcome.status)) {
    refundStates.move(refund, outcome.status);
    refund.reference = outcome.reference;
    refund.failureReason = outcome.reason ?? null;
    if (outcome.status !== "pending") refund.checkAt = null;
    if (outcome.status === "failed") {
      tx.services.log.error(
        { refundId, reason: outcome.reason, requestId: tx.request.id },
        "a provider turned a refund down",
      );
      if (refund.reason) addRefunded(tx, order, -refund.amount);
      await tellOfMoney(tx, refund.lineShares ?? [], "refund_failed");
    }
  }
  return { refund, orderStatus: order.status };
}

async function pursueRefund(ctx: Context, refundId: string): Promise<Settlement<RefundResult>> {
  const outcome = await advanceRefund(ctx, refundId);
  return (tx) => settleRefund(tx, refundId, outcome);
}

/** If its tries run out, `reconcileRefunds` carries on. */
export const sendRefund: Job<{ refundId: string }> = {
  name: "send-refund",
  retryDelays: [10 * SECOND],
  async run(ctx, { refundId }) {
    await transact(ctx, await pursueRefund(ctx, refundId));
  },
};

/** Money that came late, or a second time, bought nothing and goes straight back. */
export async function returnUnusedPayment(tx: Transaction, payment: Payment): Promise<void> {
  const refund = await openRefund(tx, payment, {
    reason: null,
    rule: "unused_payment",
    note: null,
    amount: payment.amount,
    lineIds: [],
    lineShares: [],
    requestedBy: null,
  });
  tx.enqueue(sendRefund, { refundId: refund.id });
}

export const reconcileRefunds: Schedule = {
  name: "reconcile-refunds",
  everyMilliseconds: 15 * SECOND,
  run: (ctx) => advanceDue(ctx, Refunds.from, pursueRefund),
};
