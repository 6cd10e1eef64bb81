import {
  type Context,
  Failure,
  type Job,
  notFound,
  type RefundOutcome,
  SECOND,
  type Transaction,
  transact,
} from "#kernel";
import { tellOfRefund } from "../notices/send-notice";
import type { OrderStatus } from "../orders/order.entity";
import { providerView } from "../payments/advance-payment";
import { lockPayment } from "../payments/lock-payment";
import { loadPayment, type Payment } from "../payments/payment.entity";
import type { Settlement } from "../port";
import { callProvider } from "../providers/connect-provider";
import { openRefund } from "./open-refund";
import { loadRefund, PAID_BY_HAND, type Refund, Refunds } from "./refund.entity";
import { settleRefund } from "./settle-refund";

export interface RefundResult {
  readonly refund: Refund;
  /** Null for a line with no order. */
  readonly orderStatus: OrderStatus | null;
}

/** One with no check to come is settled, or was made at the provider and must never be sent. */
async function askProvider(ctx: Context, refund: Refund, payment: Payment): Promise<RefundOutcome | null> {
  const { id, tenantId, amount, currency, checkAt } = refund;
  if (!checkAt) return null;
  if (amount === 0) return { status: "succeeded", reference: null };
  if (!payment.provider) return { status: "failed", reference: null, reason: PAID_BY_HAND };
  const request = { id, amount, currency, payment: await providerView(ctx, payment) };
  return callProvider(ctx, tenantId, payment.provider, (connection) => connection.refund(request));
}

async function advance(ctx: Context, id: string, ask: typeof askProvider): Promise<Settlement<RefundResult>> {
  const found = await loadRefund(ctx, id);
  const payment = found && (await loadPayment(ctx, found.paymentId));
  if (!payment) throw notFound("Refund");
  const outcome = await ask(ctx, found, payment);
  return async (tx) => {
    const locked = await lockPayment(tx, payment);
    const refund = await tx.lock(Refunds, id);
    if (!refund) throw notFound("Refund");
    await settleRefund(tx, locked, refund, outcome);
    return { refund, orderStatus: locked.order?.status ?? null };
  };
}

/** Sends a pending refund, or asks how it stands, and returns how to record that. */
export function advanceRefund(ctx: Context, id: string): Promise<Settlement<RefundResult>> {
  return advance(ctx, id, askProvider);
}

/** The refund is granted for good once recorded, so a silent provider only leaves it pending for the next check. */
export function tryToSend(ctx: Context, id: string): Promise<Settlement<RefundResult>> {
  return advance(ctx, id, (...request) =>
    askProvider(...request).catch((error) => (error instanceof Failure ? null : Promise.reject(error))),
  );
}

/** If its tries run out, `reconcilePayments` carries on. */
export const sendRefund: Job<{ refundId: string }> = {
  name: "send-refund",
  retryDelays: [10 * SECOND],
  async run(ctx, { refundId }) {
    await transact(ctx, await advanceRefund(ctx, refundId));
  },
};

/** Money that came late, or a second time, bought nothing and goes straight back. */
export async function returnUnusedPayment(tx: Transaction, payment: Payment, amount = payment.amount): Promise<void> {
  const refund = await openRefund(tx, { payment, order: null }, { reason: null, rule: "unused_payment", amount });
  tx.enqueue(sendRefund, { refundId: refund.id });
  await tellOfRefund(tx, refund, amount, []);
}
