// Refunds for a line with no order. Its booking stays as it is.

import type { z } from "zod";
import {
  type Context,
  conflict,
  defineInput,
  id,
  invalidField,
  type Managed,
  minorUnits,
  onceOutside,
  ownedOrNotFound,
  sumOf,
  type Transaction,
} from "#kernel";
import { requireUndisputed } from "../disputes/dispute.entity";
import { lineOfBooking } from "../lines/find-lines";
import { tellOfRefund } from "../notices/send-notice";
import { lockPayment } from "../payments/lock-payment";
import { loadPayment, type Payment } from "../payments/payment.entity";
import { leftOfPayment, madeBy, openRefund } from "./open-refund";
import { byHand, isForStaffToPay, loadRefundsOfPayment, type Refund } from "./refund.entity";
import { replaceFailedRefunds } from "./replace-refunds";
import { tryToSend } from "./send-refund";

export const RefundPaymentInput = defineInput("RefundPaymentInput", "A refund for a booking that has no order.", {
  paymentId: id.describe("One of the `payments` of its `bookingLine`."),
  amount: minorUnits(1).describe("At most what is left of the payment."),
  method: byHand,
});
export type RefundPaymentInput = z.output<typeof RefundPaymentInput>;

export async function refundLine(
  tx: Transaction,
  payment: Payment,
  amount: number,
  how: Partial<Refund>,
): Promise<Managed<Refund>> {
  const line = await lineOfBooking(tx, payment.lineId ?? "");
  const lineShares = line ? [{ id: line.id, kind: line.kind, refunded: amount }] : [];
  const terms = { reason: "operational_exception", rule: "operational_exception", amount, lineShares } as const;
  const madeGood = new Map(lineShares.map(({ id }) => [id, amount]));
  const settled = await replaceFailedRefunds(
    tx,
    payment,
    { credits: lineShares, madeGood },
    (await leftOfPayment(tx, payment)) === amount,
  );
  const refund = await openRefund(tx, { payment, order: null }, { ...terms, madeGood: settled, ...how });
  if (!refund.disputeId) await tellOfRefund(tx, refund, amount, lineShares);
  return refund;
}

/** What is left of a payment, without what staff already owe back of it. */
export async function refundableOf(ctx: Context, payment: Payment): Promise<number> {
  const promised = (await loadRefundsOfPayment(ctx, payment.id)).filter(isForStaffToPay);
  return (await leftOfPayment(ctx, payment)) - sumOf(promised, ({ amount }) => amount);
}

export async function refundPayment(ctx: Context, input: RefundPaymentInput, key: string): Promise<Refund> {
  const { paymentId, amount, method } = input;
  const found = ownedOrNotFound(ctx.actor, await loadPayment(ctx, paymentId), "Payment");
  if (found.orderId) throw invalidField("input.paymentId", "is an order's payment; use refundOrder");
  const begin = async (tx: Transaction): Promise<string> => {
    const { payment } = await lockPayment(tx, found);
    const left = await refundableOf(tx, payment);
    if (left === 0) throw conflict("NOTHING_TO_REFUND", "Nothing is left of this payment");
    if (amount > left) throw invalidField("input.amount", `must be at most the ${left} that is left`);
    if (method) await requireUndisputed(tx, payment.id);
    return (await refundLine(tx, payment, amount, madeBy(tx, method))).id;
  };
  return onceOutside(
    ctx,
    { key, operation: "refundPayment", tenantId: found.tenantId, input },
    { begin, call: tryToSend, finish: async (tx, _id, settle) => (await settle(tx)).refund },
  );
}
