import { type Managed, sql, type Transaction } from "#kernel";
import { recordsOfOrder } from "../balances/find-balance";
import { paidOf } from "../balances/line-money";
import { requireUndisputed } from "../disputes/dispute.entity";
import { byKind, lockFacts } from "../orders/line-stock";
import { lockOrder, type Order } from "../orders/order.entity";
import { sendCancellation } from "../orders/write-to-buyer";
import type { DeskMethod } from "../payments/payment.entity";
import { releaseCodeOf } from "../promotions/use-promo-codes";
import { requireProvider } from "../providers/choose-provider";
import { tellOfMoney } from "./move-money";
import { madeBy, openRefund } from "./open-refund";
import { planRefund, type RefundPlan, type RefundRequest, type Sold } from "./plan-refund";
import type { Refund } from "./refund.entity";
import { replaceFailedRefunds } from "./replace-refunds";
import { sendRefund } from "./send-refund";
import { spreadRefund } from "./spread-refund";

export type LockedSale = Sold & { readonly order: Managed<Order> };

export async function lockSold(tx: Transaction, orderId: string): Promise<LockedSale> {
  const order = await lockOrder(tx, orderId);
  const records = await recordsOfOrder(tx, order);
  return { ...records, order, facts: order.paidAt ? await lockFacts(tx, records.lines) : new Map() };
}

/** Cancels the plan's lines, and tells each stock what goes back for its bookings. A stock may refuse. */
export async function takeBackLines(tx: Transaction, sold: Sold, plan: RefundPlan, note?: string): Promise<void> {
  for (const [kind, shares] of byKind(plan.cancels)) {
    const cancellations = shares.map(({ id, refunded }) => ({ bookingId: id, refunded, note }));
    await tx.ports.stock.require(kind).cancel(tx, cancellations);
  }
  await tellOfMoney(tx, plan.credits, "refunded");
  const cancelledIds = plan.cancelled.map((line) => line.id);
  await releaseCodeOf(tx, sold.lines, ({ id }) => cancelledIds.includes(id));
  tx.write(
    sql`update commerce.order_lines set cancelled_at = ${tx.clock.now()} where id = any(${cancelledIds}::uuid[])`,
  );
}

interface Grant extends RefundRequest {
  /** Kept on the refund, for staff. */
  readonly note?: string;
  readonly noteForStock?: string;
  /** Set if staff are paying it themselves. */
  readonly method?: DeskMethod;
}

/** Makes one refund for each payment that it draws on. The first is returned for the caller to send, and jobs send the rest. */
export async function grantRefund(tx: Transaction, sold: LockedSale, grant: Grant): Promise<Refund> {
  const { order, facts } = sold;
  const { reason, note, method } = grant;
  const plan = planRefund(tx, sold, grant);
  const parts = spreadRefund([...plan.cancels, ...plan.credits], sold);
  // Refuse now, and not after the tickets are gone, if the money cannot go.
  for (const { payment } of parts.filter(({ amount }) => amount > 0)) {
    if (method) await requireUndisputed(tx, payment.id);
    else if (payment.provider) await requireProvider(tx, order.tenantId, payment.provider);
  }

  await replaceFailedRefunds(
    tx,
    { orderId: order.id, lineId: null },
    plan,
    order.refunded + plan.amount === paidOf(order),
  );
  await takeBackLines(tx, sold, plan, grant.noteForStock);
  const terms = { reason, rule: plan.rule, note: note || null, lineIds: plan.cancelled.map(({ id }) => id) };
  const refunds: Refund[] = [];
  for (const { payment, ...part } of parts) {
    const partOf = refunds[0]?.id ?? null;
    const refund = await openRefund(tx, { payment, order }, { ...terms, ...part, partOf, ...madeBy(tx, method) });
    if (partOf) tx.enqueue(sendRefund, { refundId: refund.id });
    refunds.push(refund);
  }
  if (plan.cancelled.length > 0) await sendCancellation(tx, order, plan.cancelled, facts, plan.amount);
  return refunds[0] as Refund;
}
