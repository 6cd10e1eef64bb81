import type { Context, Managed, Transaction } from "#kernel";
import { applyChanges, notFound } from "#kernel";
import type { Subject } from "../balances/find-balance";
import { recordsOfSubject } from "../balances/find-balance";
import type { MoneyRecords } from "../balances/line-money";
import { paidOf, sharesOfPayment, sharesOfRefund } from "../balances/line-money";
import type { Line } from "../lines/line.entity";
import { bookingIdOf, OrderLines } from "../lines/line.entity";
import type { Facts } from "../orders/line-stock";
import { factsOf, lockBookings } from "../orders/line-stock";
import type { Order } from "../orders/order.entity";
import { lockBooking } from "../payments/lock-payment";
import { Payments } from "../payments/payment.entity";
import { postMoney } from "../postings/post-money";
import { Refunds } from "../refunds/refund.entity";

/** A paid order, or a line that has none, with its money and what its stock says of each line. */
export interface Sale extends MoneyRecords {
  readonly subject: Subject;
  readonly facts: Facts;
  /** By line, what the stocks that keep their own books say is owed. It is negative for a credit. */
  readonly owedInBooks: ReadonlyMap<string, number>;
}

export async function requireRecords(ctx: Context, subject: Subject): Promise<MoneyRecords> {
  const records = await recordsOfSubject(ctx, subject);
  if (!records) throw notFound("Order");
  return records;
}

export async function readSale(ctx: Context, subject: Subject): Promise<Sale> {
  const records = await requireRecords(ctx, subject);
  const owedOf = async (line: Line): Promise<[string, number][]> => {
    const owed = await ctx.ports.stock.find(line.kind)?.owed?.(ctx, bookingIdOf(line));
    return owed === undefined ? [] : [[line.id, owed]];
  };
  const [facts, owed] = await Promise.all([factsOf(ctx, records.lines), Promise.all(records.lines.map(owedOf))]);
  return { ...records, subject, facts, owedInBooks: new Map(owed.flat()) };
}

/** Keeps its bookings and its money as they are until the transaction ends. Its order, if it has one, must be locked. */
export async function lockSale(tx: Transaction, subject: Subject, lines: readonly Line[]): Promise<Sale> {
  await lockBookings(tx, lines);
  if (subject.lineId) await lockBooking(tx, subject.lineId);
  return readSale(tx, subject);
}

/** Release 0.1.0 left each line's share of the money to be worked out from its price, so before that changes it is written down. */
export async function writeDownShares(tx: Transaction, order: Managed<Order> | null, sale: Sale): Promise<void> {
  const { lines, payments, refunds } = sale;
  const unshared = payments.filter(({ status, shares }) => status === "approved" && shares === null);
  if (unshared.length === 0 && order?.paid !== null) return;
  await postMoney(tx, sale.subject, { isPast: true });

  for (const { id, parts, fee, terms } of lines) {
    const stored = await tx.lock(OrderLines, id, { allowReferences: true });
    if (stored) applyChanges(stored, { parts, fee, terms });
  }
  for (const payment of await tx.lockAll(Payments, { id: { $in: unshared.map(({ id }) => id) } }))
    payment.shares = sharesOfPayment(payment, order, lines);
  const counted = refunds.filter(({ reason, status, isOwed }) => reason && (status !== "failed" || isOwed));
  for (const refund of await tx.lockAll(Refunds, { id: { $in: counted.map(({ id }) => id) } }))
    refund.lineShares = [...sharesOfRefund(refund, lines)];
  if (order) order.paid = paidOf(order);
}
