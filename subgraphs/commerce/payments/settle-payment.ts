import {
  applyChanges,
  DAY,
  describeAmount,
  isCurrency,
  later,
  type Managed,
  type PaymentOutcome,
  type Transaction,
} from "#kernel";
import { raiseAttention } from "../attention/raise-attention";
import { announceTransfer } from "../authorisations/transfer-settled";
import type { LockedPayment } from "./lock-payment";
import { loadPaymentsOfLine, nextCheck, openPayment, PAYMENT_STATES, type Payment, Payments } from "./payment.entity";
import { receivePayment } from "./receive-payment";

export interface Answer extends PaymentOutcome {
  /** It was given before there was a reference, so it does not count if another try has since stored one. */
  readonly isUnprepared?: boolean;
}

/** A card that comes later still counts: a webhook tells of it, and it is looked for once more before a capture. */
const WATCH_FOR_CARD = 7 * DAY;

/** Puts money that the provider holds, and that Foyer cannot place, before staff. */
export function noteUnmatched(tx: Transaction, payment: Payment, key: string, explanation: string): Promise<void> {
  const { id, tenantId, provider, orderId } = payment;
  const summary = `${provider} disagrees with payment ${id}. ${explanation}`;
  return raiseAttention(tx, {
    tenantId,
    kind: "unmatched_money",
    key: `${id} ${key}`,
    summary,
    subjectId: id,
    orderId,
  });
}

function isWatched({ kind, status, createdAt }: Payment, answer: Answer, wasPending: boolean, now: Date): boolean {
  if (status === "pending") return kind !== "authorisation" || now < later(createdAt, WATCH_FOR_CARD);
  // Only a payer who was given a next step has the means to try again.
  return status === "denied" && wasPending && answer.isStillOpen === true;
}

function record(tx: Transaction, payment: Managed<Payment>, answer: Answer): void {
  const { status, nextAction, reason, explanation, transactionId, receiptUrl } = answer;
  const [now, wasPending] = [tx.clock.now(), payment.status === "pending"];
  PAYMENT_STATES[payment.kind].move(payment, status);
  payment.declineReason = reason ?? (status === "denied" ? "order_closed" : null);
  payment.explanation = explanation ?? null;
  payment.transactionId = transactionId ?? payment.transactionId;
  payment.receiptUrl = receiptUrl ?? null;
  payment.checkAt = isWatched(payment, answer, wasPending, now) ? nextCheck(payment.createdAt, now) : null;
  if (status !== "pending") payment.sealedInstrument = null;
  if (status === "approved") payment.approvedAt = now;
  if (status !== "pending" && payment.kind !== "authorisation") payment.sealedNextAction = null;
  else if (nextAction) payment.sealedNextAction = tx.vault.seal(JSON.stringify(nextAction));
}

async function concludeCapture(tx: Transaction, capture: Payment): Promise<void> {
  const hold = await tx.lock(Payments, capture.authorisationId ?? "");
  if (hold && capture.amount > 0) {
    hold.declineReason = capture.declineReason;
    // The provider's word stands, even if the hold was being given up.
    if (capture.status === "approved") applyChanges(hold, { status: "captured", checkAt: null });
  }
  announceTransfer(tx, "capture", capture, capture);
}

/** Someone captured the hold in the provider's dashboard. */
async function adoptCapture(tx: Transaction, hold: Managed<Payment>, answer: Answer): Promise<void> {
  const { id, tenantId, lineId, provider, method, currency } = hold;
  const others = (await loadPaymentsOfLine(tx, lineId ?? "")).filter((other) => other.id !== id);
  const standing = others.filter(
    ({ status }) => status !== "denied" && status !== "released" && status !== "releasing",
  );
  if (standing.some(({ authorisationId, amount }) => authorisationId === id && amount > 0)) return;
  if (standing.length > 0) {
    if (hold.status === "releasing") applyChanges(hold, { status: "released", checkAt: null });
    return noteUnmatched(tx, hold, "capture", "A hold that was given up has been captured there");
  }
  await settlePayment(
    tx,
    { payment: hold, order: null },
    hold.status === "releasing" ? null : { status: "authorised" },
  );
  const amount = hold.amount;
  const capture = {
    tenantId,
    lineId,
    kind: "capture",
    authorisationId: id,
    provider,
    method,
    amount,
    currency,
  } as const;
  await settlePayment(tx, { payment: await openPayment(tx, capture), order: null }, answer);
}

/** False if what was taken cannot be this payment. A capture can be for any part of its hold. */
function acceptTaken(payment: Managed<Payment>, { taken = payment }: Answer): boolean {
  if (taken.currency !== payment.currency) return false;
  if (payment.kind === "capture" && payment.status !== "approved") payment.amount = taken.amount;
  return taken.amount === payment.amount;
}

/**
 * Records a provider's word, whether it came as a reply, a notification or an answer to a check. They take turns, and all
 * but the first find nothing left to do.
 */
export async function settlePayment<Locked extends LockedPayment>(
  tx: Transaction,
  locked: Locked,
  answer: Answer | null,
): Promise<Locked> {
  const { payment } = locked;
  if (!answer || (answer.isUnprepared && payment.reference)) return locked;
  const { kind, status } = payment;
  if (answer.status === "approved" && kind === "authorisation") await adoptCapture(tx, payment, answer);
  else if (answer.status === "approved" && !acceptTaken(payment, answer)) {
    const { amount, currency } = answer.taken ?? payment;
    const taken = isCurrency(currency) ? describeAmount(amount, currency) : `${amount} of ${currency}`;
    payment.checkAt = null;
    if (status === "initiated") payment.status = "pending";
    await noteUnmatched(
      tx,
      payment,
      taken,
      `It took ${taken}, not ${describeAmount(payment.amount, payment.currency)}`,
    );
  } else if (status === "releasing") {
    if (answer.status === "denied") applyChanges(payment, { status: "released", checkAt: null });
  } else if (PAYMENT_STATES[kind].allows(status, answer.status)) {
    record(tx, payment, answer);
    if (answer.status === "approved") await receivePayment(tx, locked);
    if (kind === "capture" && answer.status !== "pending") await concludeCapture(tx, payment);
    if (answer.status === "authorised")
      for (const owner of tx.hooks("guaranteedBookings")) await owner.guaranteed(tx, payment.lineId ?? "");
  } else if (answer.status === "approved" && status !== "approved")
    await noteUnmatched(tx, payment, "taken", "It took the money of a charge that had failed");
  else if (answer.status === "denied" && status === "denied" && !answer.isStillOpen) payment.checkAt = null;
  if (answer.reason === "provider_refused_credentials") await noteRefusedKey(tx, payment);
  return locked;
}

function noteRefusedKey(tx: Transaction, { tenantId, provider }: Payment): Promise<void> {
  const summary = `${provider} refuses the tenant's key, so buyers cannot pay. Set another with configurePaymentProvider`;
  return raiseAttention(tx, { tenantId, kind: "provider_key_refused", key: provider ?? "", summary });
}
