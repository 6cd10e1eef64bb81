import type { Cancellation } from "#kernel";
import { type Managed, sql, type Transaction } from "#kernel";
import { recordsOfOrder } from "../balances/find-balance";
import type { MoneyRecords } from "../balances/line-money";
import { moneyOfLine, paidOf } from "../balances/line-money";
import { endPendingChange } from "../changes/end-change";
import { requireUndisputed } from "../disputes/dispute.entity";
import type { Line } from "../lines/line.entity";
import { bookingIdOf, retainedIn } from "../lines/line.entity";
import { tellOfRefund } from "../notices/send-notice";
import { byKind, lockFacts } from "../orders/line-stock";
import { lockOrder, type Order } from "../orders/order.entity";
import { sendCancellation } from "../orders/write-to-buyer";
import type { DeskMethod } from "../payments/payment.entity";
import { releaseCodeOf } from "../promotions/use-promo-codes";
import { requireProvider } from "../providers/choose-provider";
import { tellOfMoney } from "./move-money";
import type { RefundTerms } from "./open-refund";
import { madeBy, openRefund } from "./open-refund";
import { planRefund, type RefundPlan, type RefundRequest, type Sold } from "./plan-refund";
import type { LineShare, Refund } from "./refund.entity";
import { replaceFailedRefunds } from "./replace-refunds";
import { sendRefund } from "./send-refund";
import type { RefundPart } from "./spread-refund";
import { spreadRefund } from "./spread-refund";

export type LockedSale = Sold & { readonly order: Managed<Order> };

export async function lockSold(tx: Transaction, orderId: string): Promise<LockedSale> {
  const order = await lockOrder(tx, orderId);
  const records = await recordsOfOrder(tx, order);
  return { ...records, order, facts: order.paidAt ? await lockFacts(tx, records.lines) : new Map() };
}

/** Cancels lines and their bookings. `shares` are what goes back for each, now or, if `isCredited`, later. */
export async function cancelLines(
  tx: Transaction,
  records: MoneyRecords & Pick<Sold, "facts">,
  shares: readonly LineShare[],
  how: Pick<Cancellation, "note" | "isCredited">,
): Promise<void> {
  const lineOf = ({ id }: LineShare): Line => records.lines.find((line) => bookingIdOf(line) === id) as Line;
  const cancellationOf = (share: LineShare): Cancellation => {
    const { paid, returned } = moneyOfLine(lineOf(share), records);
    const retained = records.facts.get(share.id)?.retained ?? retainedIn(lineOf(share));
    return { ...how, bookingId: share.id, refunded: share.refunded, paid: paid - returned - retained };
  };
  for (const [kind, own] of byKind(shares)) await tx.ports.stock.require(kind).cancel(tx, own.map(cancellationOf));
  const ids = shares.map((share) => lineOf(share).id);
  await releaseCodeOf(tx, records.lines, ({ id }) => ids.includes(id));
  tx.write(
    sql`update commerce.order_lines set cancelled_at = ${tx.clock.now()}, remind_at = null where id = any(${ids}::uuid[])`,
  );
}

/** Cancels the plan's lines, and tells each stock what goes back for its bookings. A stock may refuse. */
export async function takeBackLines(tx: Transaction, sold: Sold, plan: RefundPlan, note?: string): Promise<void> {
  await cancelLines(tx, sold, plan.cancels, { note });
  await tellOfMoney(tx, plan.credits, "refunded");
}

interface Grant extends RefundRequest {
  /** Kept on the refund, for staff. */
  readonly note?: string;
  readonly noteForStock?: string;
  /** Set if staff are paying it themselves. */
  readonly method?: DeskMethod;
  /** The seller's words to the buyer, when it calls something off. */
  readonly message?: string | null;
}

/** Refuse now, and not after the tickets are gone, if the money cannot go. */
export async function requireRefundable(
  tx: Transaction,
  parts: readonly RefundPart[],
  method?: DeskMethod,
): Promise<void> {
  for (const { payment } of parts.filter(({ amount }) => amount > 0)) {
    if (method) await requireUndisputed(tx, payment.id);
    else if (payment.provider) await requireProvider(tx, payment.tenantId, payment.provider);
  }
}

/** Makes one refund for each payment that is drawn on. The first is returned for the caller to send, and jobs send the rest. */
export async function openRefunds(
  tx: Transaction,
  order: Managed<Order> | null,
  parts: readonly RefundPart[],
  terms: Omit<RefundTerms, "amount">,
): Promise<Refund> {
  const refunds: Refund[] = [];
  for (const { payment, ...part } of parts) {
    const partOf = refunds[0]?.id ?? null;
    const refund = await openRefund(tx, { payment, order }, { ...terms, ...part, partOf });
    if (partOf) tx.enqueue(sendRefund, { refundId: refund.id });
    refunds.push(refund);
  }
  return refunds[0] as Refund;
}

/** Returns the first of its refunds, for the caller to send. */
export async function grantRefund(tx: Transaction, sold: LockedSale, grant: Grant): Promise<Refund> {
  const { order, facts } = sold;
  const { reason, note, method } = grant;
  await endPendingChange(tx, order);
  const plan = planRefund(tx, sold, grant);
  const parts = spreadRefund([...plan.cancels, ...plan.credits], sold);
  await requireRefundable(tx, parts, method);

  await replaceFailedRefunds(
    tx,
    { orderId: order.id, lineId: null },
    plan,
    order.refunded + plan.amount === paidOf(order),
  );
  await takeBackLines(tx, sold, plan, grant.noteForStock);
  const terms = { reason, rule: plan.rule, note: note || null, lineIds: plan.cancelled.map(({ id }) => id) };
  const first = await openRefunds(tx, order, parts, { ...terms, ...madeBy(tx, method) });
  if (plan.cancelled.length > 0) await sendCancellation(tx, order, plan.cancelled, facts, plan.amount, grant);
  else await tellOfRefund(tx, first, plan.amount, plan.credits);
  return first;
}
