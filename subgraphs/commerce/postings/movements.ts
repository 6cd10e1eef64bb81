// What has happened to the money of an order, or of a line that has none. Each movement becomes one journal entry.
import type { JournalSource } from "../../books/port";
import type { MoneyRecords } from "../balances/line-money";
import type { Dispute } from "../disputes/dispute.entity";
import type { ExcessRefund, Payment } from "../payments/payment.entity";
import type { Refund } from "../refunds/refund.entity";

export interface Records extends MoneyRecords {
  readonly disputes: readonly Dispute[];
  /** The kinds of stock that post their own sales, as a room's folio does. */
  readonly kindsWithBooks: readonly string[];
}

export interface Movement {
  readonly key: string;
  readonly source: JournalSource;
  readonly what: string;
  readonly at: Date;
}

export const SALE = "sale";

export function keyOfPayment({ id }: Payment): string {
  return `payment:${id}`;
}

export function keyOfExcess({ reference }: ExcessRefund): string {
  return `excess:${reference}`;
}

export function keyOfDispute({ id, status }: Dispute): string {
  return `dispute:${id}:${status}`;
}

/** A lost dispute and the refund that it counts as are one movement. */
export function keyOfRefund({ id, disputeId }: Refund, { disputes }: Records): string {
  const dispute = disputes.find((own) => own.id === disputeId);
  return dispute ? keyOfDispute(dispute) : `refund:${id}`;
}

export function keyOfFailure(refund: Refund, records: Records): string {
  return refund.disputeId ? keyOfRefund(refund, records) : `refund-failed:${refund.id}`;
}

function ofPayment(payment: Payment, { order }: Records): Movement[] {
  if (payment.status !== "approved" || payment.amount === 0) return [];
  const at = (order?.paymentId === payment.id ? order.paidAt : payment.approvedAt) ?? payment.createdAt;
  const what = `payment, ${payment.method.replaceAll("_", " ")}`;
  // A line with no order is revenue as it is paid.
  return [{ key: keyOfPayment(payment), source: order ? "payment" : "sale", what, at }];
}

function ofRefund(refund: Refund, records: Records): Movement[] {
  const { status, reason, failedAt, createdAt } = refund;
  // One that failed under release 0.1.0 left everything as it was.
  if (refund.disputeId || (status === "failed" && !failedAt)) return [];
  const what = reason ? "refund" : "return of money that bought nothing";
  const made: Movement = { key: keyOfRefund(refund, records), source: "refund", what, at: createdAt };
  if (!failedAt) return [made];
  return [made, { key: keyOfFailure(refund, records), source: "refund", what: "failed refund", at: failedAt }];
}

function ofExcess(excess: ExcessRefund): Movement {
  return { key: keyOfExcess(excess), source: "refund", what: "refund beyond what was left", at: new Date(excess.at) };
}

function ofDispute(dispute: Dispute): Movement[] {
  const { status, openedAt, closedAt } = dispute;
  const at = closedAt ?? openedAt;
  return at ? [{ key: keyOfDispute(dispute), source: "dispute", what: `dispute ${status}`, at }] : [];
}

/** In the order in which they happened. */
function movementsOf(records: Records): Movement[] {
  const { order, lines, payments, refunds, disputes, kindsWithBooks } = records;
  const earnsHere = lines.some(({ kind }) => !kindsWithBooks.includes(kind));
  const sale: Movement[] =
    order?.paidAt && earnsHere ? [{ key: SALE, source: "sale", what: "sale", at: order.paidAt }] : [];
  return [
    ...sale,
    ...payments.flatMap((payment) => ofPayment(payment, records)),
    ...refunds.flatMap((refund) => ofRefund(refund, records)),
    ...disputes.flatMap(ofDispute),
    ...payments.flatMap(({ excessRefunds }) => excessRefunds ?? []).map(ofExcess),
  ].toSorted((first, second) => first.at.getTime() - second.at.getTime());
}

/** Those that the ledger lacks. With nothing posted yet that is the whole history, each on its own date. */
export function movementsToPost(
  records: Records,
  postedKeys: readonly string[],
  now: Date,
  changeId?: string,
): Movement[] {
  const due = movementsOf(records).filter(({ key }) => !postedKeys.includes(key));
  if (postedKeys.length === 0) return due;
  if (changeId) {
    const payments = due.filter(({ source }) => source === "payment").map((payment) => ({ ...payment, at: now }));
    return [{ key: `change:${changeId}`, source: "sale", what: "change", at: now }, ...payments];
  }
  // An earlier refund or dispute that has no entry changed no account. And an account can change with no movement, as when
  // a failed refund is no longer owed.
  const change: Movement = { key: `change:${postedKeys.length}`, source: "refund", what: "restated", at: now };
  const takings = due.slice(0, -1).filter(({ source }) => source === "sale" || source === "payment");
  return [...takings, due.at(-1) ?? change].map((movement) => ({ ...movement, at: now }));
}
