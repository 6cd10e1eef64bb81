// Money that has gone back without Foyer asking. It is a fact, so nothing here may refuse it.

import { describeAmount, Failure, type Managed, type ReportedRefund, sumOf, type Transaction } from "#kernel";
import { recordsOfOrder } from "../balances/find-balance";
import { paidOf, sharesOfPayment } from "../balances/line-money";
import { endPendingChange } from "../changes/end-change";
import { tellOfRefund } from "../notices/send-notice";
import { isFirstTelling, Notifications } from "../notifications/notification.entity";
import type { Order } from "../orders/order.entity";
import { sendCancellation } from "../orders/write-to-buyer";
import type { LockedPayment } from "../payments/lock-payment";
import type { Payment } from "../payments/payment.entity";
import { clearUnmatched, noteUnmatched } from "../payments/tell-staff";
import { postMoney } from "../postings/post-money";
import { lockSold, takeBackLines } from "./grant-refund";
import { tellOfMoney } from "./move-money";
import { leftAtProvider, leftOfPayment, openRefund } from "./open-refund";
import { hasRoomFor, repeatRefund } from "./owed-refunds";
import { planProviderRefund } from "./plan-refund";
import { type Refund, Refunds } from "./refund.entity";
import { refundLine } from "./refund-line";
import { replaceFailedRefunds } from "./replace-refunds";
import { settleRefund } from "./settle-refund";

type Made = Pick<Refund, "rule" | "status" | "reference"> & Partial<Pick<Refund, "disputeId">>;

/** In full it cancels what is unused, and in part it is goodwill. */
async function refundOrderBy(
  tx: Transaction,
  locked: LockedPayment & { order: Managed<Order> },
  amount: number,
  how: Made,
): Promise<void> {
  const sold = await lockSold(tx, locked.order.id);
  const { payment, order } = locked;
  await endPendingChange(tx, order);
  const plan = planProviderRefund(sold, amount);
  const madeGood = await replaceFailedRefunds(tx, payment, plan, order.refunded + amount === paidOf(order));
  const refusal = await tx.tentatively((own) => takeBackLines(own, sold, plan));
  const cancelled = refusal instanceof Failure ? [] : plan.cancelled;
  const lineShares = [...plan.cancels, ...plan.credits];
  const terms = {
    reason: "operational_exception",
    amount,
    lineIds: cancelled.map(({ id }) => id),
    lineShares,
    madeGood,
  } as const;
  const refund = await openRefund(tx, locked, { ...terms, ...how });
  // The buyer's bank has already taken a dispute's money back, so the e-mail promises none.
  if (cancelled.length > 0) await sendCancellation(tx, order, cancelled, sold.facts, how.disputeId ? null : amount);
  else if (!how.disputeId) await tellOfRefund(tx, refund, amount, lineShares);
  if (refusal instanceof Failure)
    await noteUnmatched(
      tx,
      locked.payment,
      refund.id,
      `It gave money back, but no booking could follow: ${refusal.message}`,
    );
}

/** What bought nothing and has not gone back. */
async function unusedPartOf(tx: Transaction, payment: Payment, order: Order): Promise<number> {
  const { lines, refunds } = await recordsOfOrder(tx, order);
  const returned = refunds.filter(
    ({ paymentId, reason, status }) => paymentId === payment.id && !reason && status !== "failed",
  );
  const spent = sumOf(sharesOfPayment(payment, order, lines), ({ paid }) => paid);
  return payment.amount - spent - sumOf(returned, ({ amount }) => amount);
}

async function stockTakesRepeat(tx: Transaction, owed: Managed<Refund>): Promise<boolean> {
  owed.isOwed = false;
  const refusal = await tx.tentatively((own) => tellOfMoney(own, owed.lineShares ?? [], "refund_retried"));
  owed.isOwed = refusal instanceof Failure;
  return !owed.isOwed;
}

/** Records up to what is left of the payment. Returns any more, which goes before staff. */
export async function recordMoneyGone(
  tx: Transaction,
  locked: LockedPayment,
  told: number,
  made: Made,
): Promise<number> {
  const { payment, order } = locked;
  const left = await leftOfPayment(tx, payment);
  const amount = Math.min(told, left);
  const excess = told - amount;
  if (excess > 0) {
    const explanation = `It gave back ${describeAmount(excess, payment.currency)} more than was left`;
    await noteUnmatched(tx, payment, String(made.reference), explanation);
  }
  if (amount === 0) return excess;
  const how = { ...made, checkAt: null };
  const [owed] = await tx.lockAll(Refunds, { paymentId: payment.id, isOwed: true, isReplaced: false, amount });
  if (owed && (await hasRoomFor(tx, locked, owed)) && (await stockTakesRepeat(tx, owed)))
    await repeatRefund(tx, locked, owed, { ...how, madeGood: owed.lineShares });
  else if (!order) await refundLine(tx, payment, amount, how);
  else {
    const unused = Math.min(amount, await unusedPartOf(tx, payment, order));
    if (unused > 0) await openRefund(tx, locked, { reason: null, amount: unused, ...how });
    if (unused < amount) await refundOrderBy(tx, { payment, order }, amount - unused, how);
  }
  return excess;
}

async function setExcess(
  tx: Transaction,
  { payment }: LockedPayment,
  reference: string,
  amount: number,
): Promise<void> {
  const others = (payment.excessRefunds ?? []).filter((excess) => excess.reference !== reference);
  payment.excessRefunds = amount > 0 ? [...others, { reference, amount, at: tx.clock.now().toISOString() }] : others;
  await postMoney(tx, payment);
}

/** Takes a provider's word on a refund, whether Foyer asked for it or someone made it in the provider's dashboard. */
export async function recordReportedRefund(
  tx: Transaction,
  locked: LockedPayment,
  told: ReportedRefund,
): Promise<void> {
  const { payment } = locked;
  const { id, reference, status, amount } = told;
  const refunds = await tx.lockAll(Refunds, { paymentId: payment.id });
  let known = refunds.filter((refund) => refund.id === id || refund.reference === reference);
  const isExcess = payment.excessRefunds?.some((excess) => excess.reference === reference);
  // There is no room for both, so this is the money that one of Foyer's own was waiting to send.
  if (known.length === 0 && !isExcess && status !== "failed" && (amount ?? 0) > (await leftOfPayment(tx, payment)))
    known = refunds.filter((own) => own.status === "pending" && !own.reference && own.amount === amount).slice(0, 1);
  for (const refund of known) await settleRefund(tx, locked, refund, told);
  if (isExcess && status === "failed") {
    await setExcess(tx, locked, reference, 0);
    await clearUnmatched(tx, payment, reference);
  }
  if (known.length > 0) return;
  // Notifications come in any order, so one that is first heard of as failed must not count when its start is told.
  const failure = { tenantId: payment.tenantId, provider: payment.provider ?? "", eventId: `failure of ${reference}` };
  if (status === "failed") await isFirstTelling(tx, failure);
  if (isExcess || (await tx.findOne(Notifications, failure))) return;
  const gone = amount ?? Math.max(0, await leftAtProvider(tx, payment));
  const excess = await recordMoneyGone(tx, locked, gone, {
    rule: "refunded_at_provider",
    status: "pending",
    reference,
  });
  if (excess > 0) await setExcess(tx, locked, reference, excess);
  for (const refund of await tx.lockAll(Refunds, { paymentId: payment.id, reference }))
    await settleRefund(tx, locked, refund, told);
}
