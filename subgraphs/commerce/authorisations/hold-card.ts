// Cards that are held against a line with no order, and charged later.
import {
  type Context,
  conflict,
  invalidField,
  type Job,
  SECOND,
  sum,
  sumOf,
  type Transaction,
  transact,
} from "#kernel";
import { balanceOfLine } from "../balances/find-balance";
import { lineOfBooking } from "../lines/find-lines";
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
import { sendRefund } from "../refunds/send-refund";
import { openCapture } from "./captures";

const CURRENT = ["initiated", "pending", "authorised", "captured"];

export async function currentHold(ctx: Context, bookingId: string): Promise<Payment | null> {
  const payments = await loadPaymentsOfLine(ctx, bookingId);
  return payments.find(({ kind, status }) => kind === "authorisation" && CURRENT.includes(status)) ?? null;
}

async function stillToPay(ctx: Context, bookingId: string): Promise<number> {
  const line = await lineOfBooking(ctx, bookingId);
  return line ? balanceOfLine(ctx, line) : 0;
}

function isAtDesk({ kind }: Payment): boolean {
  return kind === "sale";
}

/** The charge that has not failed. Payments that staff took count as one, once they leave nothing to pay. */
export async function captureOf(ctx: Context, bookingId: string): Promise<Payment | null> {
  const payments = await loadPaymentsOfLine(ctx, bookingId);
  const atDesk = payments.filter(isAtDesk);
  const capture = payments.find(({ kind, status }) => kind === "capture" && status !== "denied") ?? null;
  if (capture?.amount || !atDesk[0] || (await stillToPay(ctx, bookingId)) > 0) return capture;
  return { ...atDesk[0], amount: sumOf(atDesk, ({ amount }) => amount) };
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
  const isPartPaid = (await loadPaymentsOfLine(tx, bookingId)).some(isAtDesk);
  const due = isPartPaid ? Math.min(amount, await stillToPay(tx, bookingId)) : amount;
  if (due === 0) await releaseCard(tx, bookingId);
  return (await openCapture(tx, hold, due)).id;
}

/** It draws on the card first, and returns that refund's id. Jobs send those of any other payments. */
export async function beginRefund(tx: Transaction, bookingId: string, amount?: number): Promise<string> {
  const payments = (await loadPaymentsOfLine(tx, bookingId)).toSorted(
    (one, other) => Number(!one.provider) - Number(!other.provider),
  );
  const limits = await Promise.all(payments.map((payment) => refundableOf(tx, payment)));
  const left = sum(limits);
  if (left === 0)
    throw conflict(
      "NOTHING_TO_REFUND",
      "Nothing is left of a charge on attendance; a prepaid booking is refunded through its order",
    );
  if (amount !== undefined && amount > left) throw invalidField("amount", `must be at most the ${left} that is left`);
  const refundIds: string[] = [];
  let rest = amount ?? left;
  for (const [index, payment] of payments.entries()) {
    const part = Math.min(rest, limits[index] ?? 0);
    if (part > 0) refundIds.push((await refundLine(tx, payment, part, madeBy(tx))).id);
    rest -= part;
  }
  for (const refundId of refundIds.slice(1)) tx.enqueue(sendRefund, { refundId });
  return String(refundIds[0]);
}
