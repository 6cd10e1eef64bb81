import {
  type Context,
  type Failure,
  notFound,
  type OnlineMethod,
  type PaymentAttempt,
  type PaymentOutcome,
  type ProviderConnection,
  type ProviderPayment,
  transact,
  withAsciiDomain,
} from "#kernel";
import { balanceOf } from "../balances/find-balance";
import { loadOrder, type Order, orderStatusAt } from "../orders/order.entity";
import { orderReference } from "../orders/order-reference";
import type { Settlement } from "../port";
import { callProvider, faultOf, providerFailure } from "../providers/connect-provider";
import { type LockedPayment, lockPayment } from "./lock-payment";
import { type Instrument, loadPayment, type Payment, Payments } from "./payment.entity";
import { type Answer, settlePayment } from "./settle-payment";

/** A payment as its provider is told of it. */
export async function providerView(ctx: Context, payment: Payment): Promise<ProviderPayment> {
  const {
    id,
    kind,
    status,
    amount,
    currency,
    orderId,
    lineId: bookingId,
    reference,
    transactionId,
    authorisationId,
  } = payment;
  const hold = authorisationId ? await loadPayment(ctx, authorisationId) : null;
  const authorisation = hold && { id: hold.id, reference: hold.reference };
  const isApproved = status === "approved";
  return { id, kind, isApproved, amount, currency, orderId, bookingId, reference, transactionId, authorisation };
}

async function attemptOf(ctx: Context, payment: Payment, order: Order | null): Promise<PaymentAttempt> {
  const { sealedInstrument: sealed, createdAt } = payment;
  const { payer, taxId, ...instrument }: Instrument = sealed ? JSON.parse(ctx.vault.open(sealed)) : {};
  const { name, email } = payer ?? { name: order?.buyerName ?? "", email: order && withAsciiDomain(order.buyerEmail) };
  return {
    ...(await providerView(ctx, payment)),
    ...instrument,
    method: payment.method as OnlineMethod,
    payer: { name, email, taxId: taxId ?? order?.buyerDocument ?? null },
    description: order ? `Order ${orderReference(order)}` : "Booking",
    createdAt,
    expiresAt: payment.expiresAt ?? order?.expiresAt ?? createdAt,
  };
}

/** Only the first reference on record is ever authorised, however many tries prepared one. Null if the attempt has ended. */
function keepReference(ctx: Context, id: string, reference: string): Promise<string | null> {
  return transact(ctx, async (tx) => {
    const payment = await tx.lock(Payments, id);
    if (payment?.status !== "initiated" && payment?.status !== "pending") return null;
    payment.reference ??= reference;
    return payment.reference;
  });
}

async function authorise(connection: ProviderConnection, attempt: PaymentAttempt): Promise<PaymentOutcome> {
  const outcome = await connection.authorise(attempt);
  return outcome.status === "denied" ? { ...outcome, reason: outcome.reason ?? "declined" } : outcome;
}

async function prepareAndAuthorise(
  ctx: Context,
  { tenantId, provider }: Payment,
  connection: ProviderConnection,
  attempt: PaymentAttempt,
): Promise<Answer | null> {
  const prepared = await connection
    .prepare?.(attempt)
    .catch((error): PaymentOutcome => ({ status: "denied", reason: faultOf(ctx, tenantId, provider ?? "", error) }));
  if (!prepared) return null;
  if (!("reference" in prepared)) return { ...prepared, isUnprepared: true };
  const reference = await keepReference(ctx, attempt.id, prepared.reference);
  return reference === null ? null : authorise(connection, { ...attempt, reference });
}

async function isStillWanted(
  ctx: Context,
  { status, amount, expiresAt, changeId, isWithdrawn }: Payment,
  order: Order | null,
): Promise<boolean> {
  if (!order) return status !== "releasing";
  if (isWithdrawn) return false;
  const now = ctx.clock.now();
  if (!expiresAt) return orderStatusAt(order, now) === "pending_payment";
  return now < expiresAt && (changeId !== null || amount <= (await balanceOf(ctx, order)));
}

async function askProvider(
  ctx: Context,
  payment: Payment,
  order: Order | null,
  connection: ProviderConnection,
): Promise<Answer | null> {
  const attempt = await attemptOf(ctx, payment, order);
  const { kind, status, reference } = payment;
  const isWanted = await isStillWanted(ctx, payment, order);
  if (kind === "capture" && !reference) {
    const captured = await connection.capture?.(attempt);
    if (captured !== "lapsed") return captured ?? { status: "denied", reason: "capture_not_supported" };
  }
  if (connection.prepare && !reference)
    return isWanted ? prepareAndAuthorise(ctx, payment, connection, attempt) : { status: "denied", isUnprepared: true };
  if (status === "releasing") return connection.release(attempt);
  const known = await connection.inspect(attempt);
  const isOpen = !known || known.status === "pending" || known.isStillOpen;
  if (!isWanted && isOpen) return connection.release(attempt);
  // A try that was cut short may have left the buyer without the step that they are to take.
  const lacksStep = status === "initiated" && known?.status === "pending" && attempt.method === "payment_page";
  return status === "denied" || (known && !lacksStep) ? known : authorise(connection, attempt);
}

/**
 * Takes a payment as far as its provider lets it, from wherever it was left, and returns how to record that. It runs in no
 * transaction, is safe to repeat, and never starts taking money for an order that can no longer be paid.
 */
export async function advancePayment(ctx: Context, paymentId: string): Promise<Settlement<LockedPayment>> {
  const payment = await loadPayment(ctx, paymentId);
  if (!payment) throw notFound("Payment");
  const { tenantId, orderId, provider, amount, status, checkAt } = payment;
  let answer: Answer | null = null;
  if (!provider || amount === 0) answer = { status: "approved" };
  else if (checkAt || status === "pending") {
    const order = orderId ? await loadOrder(ctx, orderId) : null;
    answer = await callProvider(ctx, tenantId, provider, (connection) => askProvider(ctx, payment, order, connection));
  }
  return async (tx) => settlePayment(tx, await lockPayment(tx, payment), answer);
}

/** For an attempt that failed before money could move. Its idempotency key is not kept, so that any key can try again. */
export function failureToStart(provider: string | null, declineReason: string | null): Failure | null {
  return declineReason === "provider_unavailable" || declineReason === "provider_refused_credentials"
    ? providerFailure(provider ?? "The provider", declineReason, "Nothing was charged, so try again")
    : null;
}
