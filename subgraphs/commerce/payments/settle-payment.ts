import {
  applyChanges,
  DAY,
  describeAmount,
  isCurrency,
  later,
  type Managed,
  type Money,
  type PaymentOutcome,
  type Transaction,
} from "#kernel";
import { adoptCapture, concludeCapture } from "../authorisations/captures";
import type { LockedPayment } from "./lock-payment";
import { nextCheck, PAYMENT_STATES, type Payment } from "./payment.entity";
import { receivePayment } from "./receive-payment";
import { noteRefusedKey, noteUnmatched } from "./tell-staff";

export interface Answer extends PaymentOutcome {
  /** It was given before there was a reference, so it does not count if another try has since stored one. */
  readonly isUnprepared?: boolean;
}

/** A card that comes later still counts: a webhook tells of it, and it is looked for once more before a capture. */
const WATCH_FOR_CARD = 7 * DAY;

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

/** False if what was taken cannot be this payment. A capture can be for any part of its hold. */
function acceptTaken(payment: Managed<Payment>, { taken = payment }: Answer): boolean {
  if (taken.currency !== payment.currency) return false;
  if (payment.kind === "capture" && payment.status !== "approved") payment.amount = taken.amount;
  return taken.amount === payment.amount;
}

/** The provider holds money, so the payment is not denied. It waits for staff, or for a word that fits. */
async function setAside(tx: Transaction, payment: Managed<Payment>, { amount, currency }: Money): Promise<void> {
  const taken = isCurrency(currency) ? describeAmount(amount, currency) : `${amount} of ${currency}`;
  payment.checkAt = null;
  if (payment.status === "initiated") payment.status = "pending";
  await noteUnmatched(tx, payment, taken, `It took ${taken}, not ${describeAmount(payment.amount, payment.currency)}`);
}

async function moveOn(tx: Transaction, locked: LockedPayment, answer: Answer): Promise<void> {
  const { payment } = locked;
  record(tx, payment, answer);
  if (answer.status === "approved") await receivePayment(tx, locked);
  if (payment.kind === "capture" && answer.status !== "pending") await concludeCapture(tx, payment);
  if (answer.status === "authorised")
    for (const owner of tx.hooks("guaranteedBookings")) await owner.guaranteed(tx, payment.lineId ?? "");
  if (answer.reason === "provider_refused_credentials") await noteRefusedKey(tx, payment);
}

/** Money that was taken is never passed over. */
async function settleTaken(tx: Transaction, locked: LockedPayment, answer: Answer): Promise<void> {
  const { payment } = locked;
  if (payment.kind === "authorisation") {
    await settlePayment(tx, locked, { status: "authorised" });
    const capture = await adoptCapture(tx, payment);
    if (capture) await settleTaken(tx, { payment: capture, order: null }, answer);
  } else if (!acceptTaken(payment, answer)) await setAside(tx, payment, answer.taken ?? payment);
  else if (PAYMENT_STATES[payment.kind].allows(payment.status, "approved")) await moveOn(tx, locked, answer);
  else if (payment.status !== "approved")
    await noteUnmatched(tx, payment, "taken", "It took the money of a charge that had failed");
}

/**
 * Records a provider's word, whether it came as a reply, a notification or an answer to a check. They take turns, and all
 * but the first find nothing left to do.
 */
export async function settlePayment(
  tx: Transaction,
  locked: LockedPayment,
  answer: Answer | null,
): Promise<LockedPayment> {
  const { payment } = locked;
  if (!answer || (answer.isUnprepared && payment.reference)) return locked;
  const hasEnded = answer.status === "denied" && !answer.isStillOpen;
  if (answer.status === "approved") await settleTaken(tx, locked, answer);
  else if (PAYMENT_STATES[payment.kind].allows(payment.status, answer.status)) await moveOn(tx, locked, answer);
  else if (hasEnded && payment.status === "releasing") applyChanges(payment, { status: "released", checkAt: null });
  else if (hasEnded && payment.status === "denied") payment.checkAt = null;
  return locked;
}
