// What the ledger should hold for an order before the movements that are still to come. It is pure.

import { allocate, sumOf, takeShare } from "#kernel";
import type { Books, Posting } from "../../books/port";
import { costOf, creditAfter, paidFor, refundedFor, sharesOfPayment, sharesOfRefund } from "../balances/line-money";
import type { Line } from "../lines/line.entity";
import type { Payment } from "../payments/payment.entity";
import { type Refund, SETTLED_BY_STOCK } from "../refunds/refund.entity";
import { CHART } from "./chart";
import { keyOfDispute, keyOfExcess, keyOfFailure, keyOfPayment, keyOfRefund, type Records, SALE } from "./movements";

/** The records as they stood then. */
interface Past extends Records {
  readonly isSold: boolean;
}

function without(records: Records, toCome: ReadonlySet<string>): Past {
  const { order, payments, refunds, disputes } = records;
  const notYetFailed = (refund: Refund): Refund =>
    refund.status === "failed" && toCome.has(keyOfFailure(refund, records))
      ? { ...refund, status: "pending", isOwed: false }
      : refund;
  const withoutExcess = (payment: Payment): Payment => ({
    ...payment,
    excessRefunds: payment.excessRefunds?.filter((excess) => !toCome.has(keyOfExcess(excess))) ?? null,
  });
  return {
    ...records,
    isSold: order?.paidAt !== null && !toCome.has(SALE),
    payments: payments
      .filter((payment) => payment.status === "approved" && !toCome.has(keyOfPayment(payment)))
      .map(withoutExcess),
    refunds: refunds.filter((refund) => !toCome.has(keyOfRefund(refund, records))).map(notYetFailed),
    disputes: disputes.filter((dispute) => !toCome.has(keyOfDispute(dispute))),
  };
}

function money({ method, provider }: Pick<Payment, "method" | "provider">, amount: number): Posting {
  const own = method === "cash" ? CHART.cash : CHART.bank;
  return {
    code: provider ? `${CHART.clearing.code}.${provider}` : own.code,
    amount,
    measure: "money",
    method,
    provider,
  };
}

/** A stock with books of its own has this money in their bank account, so over all books it counts once. */
function passedOn(amount: number): Posting {
  return { code: CHART.bank.code, amount, measure: "money", method: "online" };
}

function moneyOf(payment: Payment, { refunds, disputes }: Past): Posting[] {
  const standing = refunds.filter(({ paymentId, status }) => paymentId === payment.id && status !== "failed");
  const refunded = standing.flatMap(({ method, rule, amount }) => {
    if (rule === SETTLED_BY_STOCK) return [passedOn(-amount)];
    if (method) return [money({ method, provider: null }, -amount)];
    // What staff took stays with them until they say that they have paid it back.
    return payment.provider ? [money(payment, -amount)] : [];
  });
  const disputed = disputes
    .filter(({ paymentId, status }) => paymentId === payment.id && (status === "open" || status === "lost"))
    .flatMap(({ id, status, amount: whole }) => {
      const amount = whole - sumOf(standing, (refund) => (refund.disputeId === id ? refund.amount : 0));
      return [money(payment, -amount), { code: (status === "open" ? CHART.disputed : CHART.lost).code, amount }];
    });
  const lost = (payment.excessRefunds ?? []).flatMap(({ amount }) => [
    money(payment, -amount),
    { code: CHART.lost.code, amount },
  ]);
  return [money(payment, payment.amount), ...refunded, ...disputed, ...lost];
}

/** The revenue and levies that are left of a line. What is `gone` comes off its price first, and then off its fee. */
function earningsOf(books: Pick<Books, "earnings">, line: Line, gone: number): Posting[] {
  const sold = { lineId: line.id, kind: line.kind, productId: line.productId };
  const offFee = Math.max(0, gone - line.amount);
  return [false, true].flatMap((isFee) => {
    const parts = line.parts.filter(({ type }) => (type === "fee") === isFee);
    const shares = allocate(
      isFee ? offFee : gone - offFee,
      parts.map(({ gross }) => gross),
    );
    const code = isFee ? CHART.fees.code : `${CHART.sales.code}.${line.kind}`;
    return parts.flatMap((part, index) =>
      books.earnings(code, takeShare(part, shares[index] ?? 0).left, { ...sold, measure: isFee ? "fee" : "net" }),
    );
  });
}

function positionOfLine(books: Pick<Books, "earnings">, line: Line, past: Past): Posting[] {
  const { order, lines, payments, refunds } = past;
  const paid = sumOf(payments, (payment) => paidFor(line, sharesOfPayment(payment, order, lines)));
  const refundedBy = (counts: (refund: Refund) => boolean): number =>
    refundedFor(
      line,
      refunds.filter(counts).flatMap((refund) => sharesOfRefund(refund, lines)),
    );
  if (past.kindsWithBooks.includes(line.kind)) {
    const amount = refundedBy(({ status }) => status !== "failed") - paid;
    return [{ ...passedOn(amount), lineId: line.id, kind: line.kind }];
  }
  // A change can drop a line with no refund. An order is posted before its first change, so none is ever replayed.
  const isEnded = order?.changedAt ? line.cancelledAt : refunds.some(({ lineIds }) => lineIds.includes(line.id));
  const owed = order && !isEnded ? costOf(line) + line.overpaid - paid : 0;
  const granted = refundedBy(({ status, isOwed }) => status !== "failed" || isOwed);
  const kept = Math.max(0, paid - granted - creditAfter(line, granted));
  return [{ code: CHART.receivable.code, amount: owed }, ...earningsOf(books, line, costOf(line) - owed - kept)];
}

/** Money that is held and is neither earned nor passed on is owed to the buyer, so that account balances the rest. */
export function positionOf(books: Pick<Books, "earnings">, records: Records, toCome: ReadonlySet<string>): Posting[] {
  const past = without(records, toCome);
  const postings = [
    ...past.payments.flatMap((payment) => moneyOf(payment, past)),
    ...(past.isSold ? past.lines.flatMap((line) => positionOfLine(books, line, past)) : []),
  ];
  return [...postings, { code: CHART.owedBack.code, amount: -sumOf(postings, ({ amount }) => amount) }];
}
