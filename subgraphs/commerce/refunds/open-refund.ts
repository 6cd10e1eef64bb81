import { randomUUID } from "node:crypto";
import { type Context, type Managed, sumOf, type Transaction } from "#kernel";
import { reviewCredit } from "../balances/credit";
import { type Order, restateOrder } from "../orders/order.entity";
import { type DeskMethod, nextCheck, type Payment } from "../payments/payment.entity";
import { postMoney } from "../postings/post-money";
import { loadRefundsOfPayment, type Refund, Refunds } from "./refund.entity";

/** Changes how much of a locked order counts as refunded, and its status with it. */
export function addRefunded(tx: Transaction, order: Managed<Order>, amount: number): Promise<void> {
  order.refunded += amount;
  return restateOrder(tx, order);
}

function totalOf(refunds: readonly Refund[]): number {
  return sumOf(refunds, ({ status, amount }) => (status === "failed" ? 0 : amount));
}

/** What has not gone back, and is not on its way. */
export async function leftOfPayment(ctx: Context, { id, status, amount }: Payment): Promise<number> {
  return status === "approved" ? amount - totalOf(await loadRefundsOfPayment(ctx, id)) : 0;
}

/** What its provider still has of an approved payment, which includes what staff have given back themselves. */
export async function leftAtProvider(ctx: Context, { id, amount, excessRefunds }: Payment): Promise<number> {
  const sent = (await loadRefundsOfPayment(ctx, id)).filter(({ method }) => !method);
  return amount - totalOf(sent) - sumOf(excessRefunds ?? [], (excess) => excess.amount);
}

/** For a refund that the caller asks for. With a method, staff are paying it themselves, so there is nothing to send. */
export function madeBy({ actor }: Context, method?: DeskMethod): Partial<Refund> {
  return { requestedBy: actor.userId, ...(method && { method, status: "succeeded", checkAt: null }) };
}

export type RefundTerms = Pick<Refund, "reason" | "rule" | "amount"> & Partial<Refund>;

/** The one place where a refund takes effect, whoever made it. Its payment's order, if there is one, must be locked. */
export async function openRefund(
  tx: Transaction,
  { payment, order }: { readonly payment: Payment; readonly order: Managed<Order> | null },
  terms: RefundTerms,
): Promise<Managed<Refund>> {
  const { id: paymentId, tenantId, orderId, lineId, currency } = payment;
  const now = tx.clock.now();
  if (order && terms.reason) await addRefunded(tx, order, terms.amount);
  const refund = await tx.insert(Refunds, {
    id: randomUUID(),
    tenantId,
    orderId,
    lineId,
    paymentId,
    currency,
    partOf: null,
    note: null,
    lineIds: [],
    lineShares: [],
    madeGood: null,
    status: "pending",
    method: null,
    isOwed: false,
    isReplaced: false,
    disputeId: null,
    reference: null,
    failureReason: null,
    explanation: null,
    requestedBy: null,
    checkAt: nextCheck(now, now),
    failedAt: null,
    createdAt: now,
    ...terms,
  });
  await postMoney(tx, refund);
  if (order ? order.changedAt : lineId) await reviewCredit(tx, refund);
  return refund;
}
