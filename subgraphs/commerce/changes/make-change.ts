// The one place where a sold line changes, whether staff's change is made at once or a buyer's when it is paid for.

import type { Failure, Managed, Transaction } from "#kernel";
import { applyChanges, conflict, contactOf, DAY, later, noteHoldsPaid, sumOf } from "#kernel";
import { clearAttention } from "../attention/raise-attention";
import { reviewCredit } from "../balances/credit";
import type { Subject } from "../balances/find-balance";
import { paidFor, paidOf } from "../balances/line-money";
import { reviewBalance } from "../balances/overdue-balances";
import { loadPaymentSettings } from "../balances/payment-settings";

import type { Line, OrderLine } from "../lines/line.entity";
import { bookingIdOf, OrderLines, retainedIn } from "../lines/line.entity";
import { reviseLine } from "../lines/new-line";
import { dealOf } from "../orders/fulfil-order";
import { holdsOf } from "../orders/line-stock";
import type { Order } from "../orders/order.entity";
import { restateOrder } from "../orders/order.entity";
import type { PaidShare } from "../payments/payment.entity";
import { Payments } from "../payments/payment.entity";
import { postMoney } from "../postings/post-money";
import { cancelLines } from "../refunds/grant-refund";
import { tellOfMoney } from "../refunds/move-money";
import { refundCredits } from "../refunds/refund-credit";
import type { Change, Step } from "./change.entity";
import { announceChange, dealColumns } from "./change.entity";
import { addedLines } from "./plan-change";
import type { Sale } from "./sale";
import { writeDownShares } from "./sale";
import type { Outcome, Transfer } from "./settle-change";
import { settleChange } from "./settle-change";

export interface MadeChange {
  readonly change: Change;
  readonly order: Managed<Order> | null;
  readonly subject: Subject;
  readonly outcome: Outcome;
}

export function stockGone({ before, after, lineId }: Step): Failure {
  return conflict("INVENTORY_UNAVAILABLE", `${(after ?? before)?.description} can no longer be had`, { lineId });
}

async function takeStock(
  tx: Transaction,
  sale: Sale,
  steps: readonly Step[],
  added: readonly OrderLine[],
): Promise<void> {
  const { stock } = tx.ports;
  for (const step of steps) {
    const { action, kind, hold, bookingId, after } = step;
    if (action !== "swap" || !hold || !after) continue;
    const deal = { amount: after.amount, parts: after.parts.filter(({ type }) => type !== "fee"), terms: after.terms };
    const retained = retainedIn(after) - retainedIn(step.before ?? after);
    const kept = retained > 0 ? after.parts.findLast(({ type }) => type === "retained") : undefined;
    if (!(await stock.require(kind).replace?.(tx, hold.id, bookingId, { ...deal, retained: kept })))
      throw stockGone(step);
  }
  const { order } = sale;
  if (!order) return;
  for (const { kind, holdId, lines } of holdsOf(added)) {
    const deal = dealOf(lines, String(order.customerId), []);
    if (!(await stock.require(kind).confirm(tx, holdId, deal, contactOf("buyer", order))))
      throw stockGone(steps.find(({ hold }) => hold?.id === holdId) as Step);
  }
  const dropped = steps.filter(({ action }) => action === "drop");
  const shares = dropped.map(({ bookingId: id, kind, givenBack = 0 }) => ({ id, kind, refunded: givenBack }));
  if (shares.length > 0) await cancelLines(tx, sale, shares, { isCredited: true });
}

async function writeLines(tx: Transaction, sale: Sale, steps: readonly Step[], lines: readonly Line[]): Promise<void> {
  const added = lines.slice(sale.lines.length);
  for (const [index, line] of lines.slice(0, sale.lines.length).entries()) {
    const stored = line !== sale.lines[index] && (await tx.lock(OrderLines, line.id, { allowReferences: true }));
    if (!stored) continue;
    const { overpaid, earlierGoodwill, changedAt } = line;
    applyChanges(stored, { overpaid, earlierGoodwill, changedAt, paidElsewhere: line.paidElsewhere });
    const { after, hold } = steps.find(({ lineId }) => lineId === line.id) ?? {};
    if (after)
      reviseLine(tx, stored, { ...dealColumns(after), poolIds: hold?.poolIds?.length ? hold.poolIds : undefined });
  }
  await tx.insertMany(OrderLines, added);
}

/** Rewrites which line the payments paid for, the newest first. */
async function transferShares(tx: Transaction, orderId: string, { from, to, amount }: Transfer): Promise<void> {
  const payments = await tx.lockAll(
    Payments,
    { orderId, status: "approved" },
    { orderBy: { createdAt: "desc", id: "desc" } },
  );
  let rest = amount;
  for (const payment of payments) {
    const shares = payment.shares ?? [];
    const moved = Math.min(rest, paidFor(from, shares));
    if (moved === 0) continue;
    rest -= moved;
    const shareOf = (line: Line, more: number): PaidShare => ({
      id: bookingIdOf(line),
      kind: line.kind,
      paid: paidFor(line, shares) + more,
    });
    const others = shares.filter(({ id }) => id !== bookingIdOf(from) && id !== bookingIdOf(to));
    payment.shares = [...others, shareOf(from, -moved), shareOf(to, moved)].filter(({ paid }) => paid > 0);
  }
  await tellOfMoney(tx, [{ id: bookingIdOf(from), kind: from.kind, refunded: amount }], "refunded");
  await tellOfMoney(tx, [{ id: bookingIdOf(to), kind: to.kind, refunded: amount }], "paid");
}

/** A balance is due by the first start of what it is for. One that a deposit left keeps its notice, if there is still time for that. */
async function balanceDue(tx: Transaction, order: Order, owing: readonly Line[]): Promise<Date | null> {
  const judged = owing.filter(
    ({ cancelledAt, kind }) => !cancelledAt && (order.deposit || !tx.ports.stock.find(kind)?.owed),
  );
  const starts = judged.flatMap(({ startsAt }) => startsAt?.getTime() ?? []);
  if (starts.length === 0) return order.balanceDueAt;
  const days = order.deposit ? ((await loadPaymentSettings(tx, order.tenantId))?.balanceDueDays ?? 0) : 0;
  const [start, now] = [new Date(Math.min(...starts)), tx.clock.now()];
  const withNotice = later(start, -days * DAY);
  if (withNotice > now) return withNotice;
  return order.balanceCheckAt && order.balanceDueAt && order.balanceDueAt < start ? order.balanceDueAt : start;
}

async function reviseOrder(
  tx: Transaction,
  order: Managed<Order>,
  { lines, unpaid, figures, balanceByLine }: Outcome,
): Promise<void> {
  const total = Math.max(order.total, paidOf(order) + unpaid);
  const serviceFee = Math.min(
    total,
    Math.max(
      order.serviceFee,
      sumOf(lines, ({ fee }) => fee),
    ),
  );
  applyChanges(order, { total, serviceFee, subtotal: total - serviceFee, changedAt: tx.clock.now() });
  const owing = lines.filter((_line, index) => balanceByLine[index]);
  const dueAt = figures.balance > 0 ? await balanceDue(tx, order, owing) : null;
  if (!dueAt) return;
  applyChanges(order, { balanceDueAt: dueAt, balanceCheckAt: dueAt });
  if (dueAt > tx.clock.now())
    await clearAttention(tx, { tenantId: order.tenantId, kind: "balance_overdue", key: order.id });
}

/** Changes the bookings and their lines. The pools and the sale must be locked. It throws if any of the stock is gone. */
export async function makeChange(
  tx: Transaction,
  order: Managed<Order> | null,
  found: Sale,
  change: Change,
): Promise<MadeChange> {
  const { subject } = found;

  await writeDownShares(tx, order, found);
  const { steps, madeBy, refund } = change;
  const added = addedLines(tx, found, steps);
  const outcome = settleChange(found, steps, added, {
    by: madeBy === "buyer" ? "buyer" : "staff",
    refund: refund > 0,
    now: tx.clock.now(),
  });

  await takeStock(tx, found, steps, added);
  await writeLines(tx, found, steps, outcome.lines);
  if (order) {
    for (const transfer of outcome.transfers) await transferShares(tx, order.id, transfer);
    await reviseOrder(tx, order, outcome);
  }
  noteHoldsPaid(
    tx,
    steps.flatMap(({ hold }) => hold?.id ?? []),
  );
  return { change, order, subject, outcome };
}

/** Posts a change that has been made, refunds what it is to, and publishes its event. */
export async function concludeChange(tx: Transaction, { change, order, subject, outcome }: MadeChange): Promise<void> {
  await postMoney(tx, subject, { changeId: change.id });
  await refundCredits(tx, order, subject, outcome.credits, {
    reason: change.madeBy === "buyer" ? "buyer_request" : "operational_exception",
  });
  await reviewCredit(tx, subject);
  if (order) {
    await reviewBalance(tx, order);
    await restateOrder(tx, order);
  }
  announceChange(tx, change);
}
