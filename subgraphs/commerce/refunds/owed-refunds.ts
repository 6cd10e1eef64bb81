// A refund that failed is still owed, until it is sent again, paid by hand, or made good by another.
import type { z } from "zod";
import {
  type Context,
  defineInput,
  id,
  type Managed,
  notFound,
  onceOutside,
  optional,
  ownedOrNotFound,
  prose,
  type Transaction,
} from "#kernel";
import { clearAttention } from "../attention/raise-attention";
import { recordsOfOrder } from "../balances/find-balance";
import { moneyOfLine, refundedFor } from "../balances/line-money";
import { requireUndisputed } from "../disputes/dispute.entity";
import { type LockedPayment, lockPayment } from "../payments/lock-payment";
import { DeskMethod, loadPayment } from "../payments/payment.entity";
import { requireProvider } from "../providers/choose-provider";
import { tellOfMoney } from "./move-money";
import { leftOfPayment, madeBy, openRefund } from "./open-refund";
import { loadRefund, type Refund, Refunds } from "./refund.entity";
import { notAllowed } from "./refund-rules";
import { type RefundResult, tryToSend } from "./send-refund";

export const RecordRefundInput = defineInput("RecordRefundInput", "A refund that staff have paid themselves.", {
  refundId: id.describe("The failed refund."),
  method: DeskMethod.input.describe("How they paid it."),
  note: optional(prose(2000)).describe("For staff, such as the transfer's reference."),
});
export type RecordRefundInput = z.output<typeof RecordRefundInput>;

export async function noLongerOwed(tx: Transaction, failed: Managed<Refund>): Promise<void> {
  failed.isOwed = false;
  failed.isReplaced = true;
  for (const kind of ["refund_owed", "refund_failed"] as const)
    await clearAttention(tx, { tenantId: failed.tenantId, kind, key: failed.id });
}

/** A new refund on the old terms, since a provider answers an id that it has seen with the same failure. Tell its stock first. */
export async function repeatRefund(
  tx: Transaction,
  locked: LockedPayment,
  failed: Managed<Refund>,
  how: Partial<Refund>,
): Promise<Managed<Refund>> {
  const { reason, rule, note, amount, lineIds, lineShares } = failed;
  await noLongerOwed(tx, failed);
  return openRefund(tx, locked, { reason, rule, note, amount, lineIds, lineShares, ...how });
}

/** Whether its payment, and each of its lines, still has as much left as it would give back. */
export async function hasRoomFor(tx: Transaction, { payment, order }: LockedPayment, failed: Refund): Promise<boolean> {
  if (failed.amount > (await leftOfPayment(tx, payment))) return false;
  const records = order && (await recordsOfOrder(tx, order));
  return (
    records?.lines.every((line) => refundedFor(line, failed.lineShares ?? []) <= moneyOfLine(line, records).left) ??
    true
  );
}

/** Throws unless the refund can be made again, and tells its stock that it is. */
async function beginRepeat(tx: Transaction, { id, paymentId }: Refund): Promise<[LockedPayment, Managed<Refund>]> {
  const payment = await loadPayment(tx, paymentId);
  const locked = payment && (await lockPayment(tx, payment));
  const failed = await tx.lock(Refunds, id);
  if (!locked || !failed) throw notFound("Refund");
  const { status, reason, lineShares } = failed;
  if (status !== "failed") throw notAllowed(`Only a failed refund can be retried, and this one is ${status}`);
  if (failed.isReplaced)
    throw notAllowed("A later refund has taken this one's place; refund any rest with refundOrder");
  if ((reason && !lineShares) || !(await hasRoomFor(tx, locked, failed)))
    throw notAllowed("This refund cannot be repeated as it was; refund what is still owed with refundOrder");
  await requireUndisputed(tx, paymentId);
  failed.isOwed = false;
  await tellOfMoney(tx, lineShares ?? [], "refund_retried");
  return [locked, failed];
}

export async function retryRefund(ctx: Context, id: string, key: string): Promise<RefundResult> {
  const refund = ownedOrNotFound(ctx.actor, await loadRefund(ctx, id), "Refund");
  if (!refund.orderId) throw notFound("Refund");
  const begin = async (tx: Transaction): Promise<string> => {
    const [locked, failed] = await beginRepeat(tx, refund);
    const { provider } = locked.payment;
    if (!provider) throw notAllowed("Staff took this money, so pay it back by hand and say so with recordRefund");
    await requireProvider(tx, refund.tenantId, provider);
    return (await repeatRefund(tx, locked, failed, madeBy(tx))).id;
  };
  return onceOutside(
    ctx,
    { key, operation: "retryRefund", tenantId: refund.tenantId, input: { id } },
    { begin, call: tryToSend, finish: (tx, _id, settle) => settle(tx) },
  );
}

export async function recordRefund(tx: Transaction, { refundId, method, note }: RecordRefundInput): Promise<Refund> {
  const [locked, failed] = await beginRepeat(tx, ownedOrNotFound(tx.actor, await loadRefund(tx, refundId), "Refund"));
  return repeatRefund(tx, locked, failed, { ...madeBy(tx, method), note: note || failed.note });
}
