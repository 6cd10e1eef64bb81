import type { z } from "zod";
import type { Managed, Transaction } from "#kernel";
import { conflict, defineInput, id, ownedOrNotFound, sum } from "#kernel";
import { creditOfLine } from "../balances/credit";
import type { Subject } from "../balances/find-balance";
import { refundedFor } from "../balances/line-money";
import { endPendingChange } from "../changes/end-change";
import { requireRecords } from "../changes/sale";
import { bookingIdOf } from "../lines/line.entity";
import { tellOfRefund } from "../notices/send-notice";
import type { Order } from "../orders/order.entity";
import { loadOrder } from "../orders/order.entity";
import type { DeskMethod } from "../payments/payment.entity";
import { lockSold, openRefunds, requireRefundable } from "./grant-refund";
import { tellOfMoney } from "./move-money";
import { madeBy } from "./open-refund";
import type { LineShare, RefundReason } from "./refund.entity";
import { byHand } from "./refund.entity";
import { sendRefund } from "./send-refund";
import { spreadRefund } from "./spread-refund";

export const NOT_TAKEN_HERE =
  "The credit is of money that a desk took on a folio, so give it back with refundHotelFolio";
const RULE = "order_changed";

export const RefundCreditInput = defineInput(
  "RefundOrderCreditInput",
  "The credit that changes have left an order with.",
  {
    orderId: id.describe("The order."),
    method: byHand,
  },
);
export type RefundCreditInput = z.output<typeof RefundCreditInput>;

/** Pays out the credits of a locked sale's lines. Jobs send the refunds. */
export async function refundCredits(
  tx: Transaction,
  order: Managed<Order> | null,
  subject: Subject,
  credits: readonly LineShare[],
  { reason, method }: { readonly reason: RefundReason; readonly method?: DeskMethod },
): Promise<void> {
  // A refund names the lines that it ends, and one that names none is for lines that stand.
  for (const isDropped of credits.length > 0 ? [true, false] : []) {
    const records = await requireRecords(tx, subject);
    const lines = records.lines.filter(
      (line) => (line.cancelledAt !== null) === isDropped && refundedFor(line, credits) > 0,
    );
    const shares = credits.filter(({ id }) => lines.some((line) => bookingIdOf(line) === id));
    if (shares.length === 0) continue;
    const parts = spreadRefund(shares, records);
    await requireRefundable(tx, parts, method);
    await tellOfMoney(tx, shares, "refunded");
    const lineIds = isDropped ? lines.map(({ id }) => id) : [];
    const first = await openRefunds(tx, order, parts, { reason, rule: RULE, lineIds, ...madeBy(tx, method) });
    tx.enqueue(sendRefund, { refundId: first.id });
  }
}

export async function refundOrderCredit(tx: Transaction, { orderId, method }: RefundCreditInput): Promise<Order> {
  const { id, tenantId } = ownedOrNotFound(tx.actor, await loadOrder(tx, orderId), "Order");
  const sold = await lockSold(tx, id);
  const all = await Promise.all(sold.lines.map((line) => creditOfLine(tx, line, sold)));
  const amounts = all.map(({ refundable }) => refundable);
  const credits = sold.lines
    .map((line, index) => ({ id: bookingIdOf(line), kind: line.kind, refunded: amounts[index] ?? 0 }))
    .filter(({ refunded }) => refunded > 0);
  if (credits.length === 0)
    throw conflict(
      "NOTHING_TO_REFUND",
      all.some(({ credit }) => credit > 0) ? NOT_TAKEN_HERE : "The order has no credit",
    );

  const subject = { tenantId, orderId: id, lineId: null };
  await endPendingChange(tx, sold.order);
  await refundCredits(tx, sold.order, subject, credits, { reason: "operational_exception", method });
  await tellOfRefund(tx, subject, sum(amounts), credits);
  return sold.order;
}
