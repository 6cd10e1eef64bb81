// Cards that are held against a line with no order, and charged later.
import { type Context, conflict, invalidField, type Job, SECOND, type Transaction, transact } from "#kernel";
import { advancePayment } from "../payments/advance-payment";
import {
  loadPaymentsOfLine,
  nextCheck,
  openPayment,
  PAYMENT_STATES,
  type Payment,
  Payments,
} from "../payments/payment.entity";
import type { AuthorisationRequest } from "../port";
import { chooseHolder } from "../providers/choose-provider";
import { madeBy } from "../refunds/open-refund";
import { refundableOf, refundLine } from "../refunds/refund-line";
import { openCapture } from "./captures";

const CURRENT = ["initiated", "pending", "authorised", "captured"];

export async function currentHold(ctx: Context, bookingId: string): Promise<Payment | null> {
  const payments = await loadPaymentsOfLine(ctx, bookingId);
  return payments.find(({ kind, status }) => kind === "authorisation" && CURRENT.includes(status)) ?? null;
}

/** The charge that has not failed, or else the first payment that staff took in its place. */
export async function captureOf(ctx: Context, bookingId: string): Promise<Payment | null> {
  const payments = await loadPaymentsOfLine(ctx, bookingId);
  const standing = payments.filter(({ kind, status }) => kind !== "authorisation" && status !== "denied");
  return standing.find(({ kind, amount }) => kind === "capture" && amount > 0) ?? standing[0] ?? null;
}

/** If its tries run out, `reconcilePayments` carries on. */
export const releaseAuthorisation: Job<{ authorisationId: string }> = {
  name: "release-authorisation",
  retryDelays: [10 * SECOND],
  async run(ctx, { authorisationId }) {
    await transact(ctx, await advancePayment(ctx, authorisationId));
  },
};

export async function releaseCard(tx: Transaction, bookingId: string): Promise<void> {
  const hold = await tx.lock(Payments, (await currentHold(tx, bookingId))?.id ?? "");
  if (!hold || !PAYMENT_STATES.authorisation.allows(hold.status, "releasing")) return;
  hold.status = "releasing";
  hold.checkAt = nextCheck(tx.clock.now(), tx.clock.now());
  tx.enqueue(releaseAuthorisation, { authorisationId: hold.id });
}

export async function beginAuthorisation(
  tx: Transaction,
  { tenantId, bookingId, amount, currency, ...instrument }: AuthorisationRequest,
): Promise<string> {
  if (await captureOf(tx, bookingId)) throw conflict("ALREADY_PAID", "The booking has already been charged");
  const current = await currentHold(tx, bookingId);
  if (current && current.declineReason === null) {
    if (current.amount === amount && !instrument.cardToken) return current.id;
    // A good hold is not given up for a card that may be refused.
    if (current.status === "authorised")
      throw conflict("ALREADY_AUTHORISED", "A card is already held for this booking");
  }
  const request = { method: "credit_card", amount, currency } as const;
  const provider = await chooseHolder(tx, tenantId, { ...request, payer: { ...instrument.payer, taxId: null } });
  await releaseCard(tx, bookingId);
  return (
    await openPayment(tx, { ...request, tenantId, lineId: bookingId, kind: "authorisation", provider }, instrument)
  ).id;
}

export async function beginCapture(tx: Transaction, bookingId: string, amount: number): Promise<string> {
  const hold = await currentHold(tx, bookingId);
  if (hold?.status !== "authorised") throw conflict("NOT_AUTHORISED", "No card is held for this booking");
  if (amount > hold.amount)
    throw invalidField("input.amount", `must be at most the ${hold.amount} that was authorised`);
  if (amount === 0) await releaseCard(tx, bookingId);
  return (await openCapture(tx, hold, amount)).id;
}

export async function beginRefund(tx: Transaction, bookingId: string, amount?: number): Promise<string> {
  const capture = await captureOf(tx, bookingId);
  const left = capture ? await refundableOf(tx, capture) : 0;
  if (!capture || left === 0)
    throw conflict(
      "NOTHING_TO_REFUND",
      "Nothing is left of a charge on attendance; a prepaid booking is refunded through its order",
    );
  if (amount !== undefined && amount > left) throw invalidField("amount", `must be at most the ${left} that is left`);
  return (await refundLine(tx, capture, amount ?? left, madeBy(tx))).id;
}
