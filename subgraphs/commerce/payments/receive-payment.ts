import { applyChanges, type Managed, sum, type Transaction } from "#kernel";
import { owedByLine, recordsOfOrder } from "../balances/find-balance";
import { costOf, paidFor, paidOf, shareOut, takeInTiers } from "../balances/line-money";
import { reviewBalance } from "../balances/overdue-balances";
import { endPendingChange } from "../changes/end-change";
import { concludeChange } from "../changes/make-change";
import { makePendingChange } from "../changes/pay-for-change";
import { lineOfBooking, loadLinesOfOrder } from "../lines/find-lines";
import { tellOfChange, tellSeller } from "../notices/send-notice";
import { fulfilOrder } from "../orders/fulfil-order";
import { lockBookings } from "../orders/line-stock";
import { type Order, orderStatusAt, restateOrder, setOrderStatus } from "../orders/order.entity";
import { postFirstPayment, postMoney } from "../postings/post-money";
import { returnUnusedPayment } from "../refunds/send-refund";
import { type LockedPayment, lockWaitingPayments } from "./lock-payment";
import type { PaidShare, Payment } from "./payment.entity";

interface Spent {
  /** How much of the payment could be used. */
  readonly used: number;
  readonly isPosted?: boolean;
}

/** Confirms the order once it has its total or its deposit. Until then the money waits. */
async function payPendingOrder(tx: Transaction, order: Managed<Order>, payment: Managed<Payment>): Promise<Spent> {
  const before = paidOf(order);
  const usable = Math.min(payment.amount, order.total - before);
  if (before + usable < (order.deposit ?? order.total) && orderStatusAt(order, tx.clock.now()) === "pending_payment") {
    payment.isWaiting = true;
    order.paid = before + usable;
    setOrderStatus(tx, order, "pending_payment");
    return { used: usable };
  }
  const [lines, tenant] = await Promise.all([
    loadLinesOfOrder(tx, order.id),
    tx.ports.tenants.find(tx, order.tenantId),
  ]);
  const waiting = await lockWaitingPayments(tx, order);
  const all: PaidShare[] = [];
  const shared = [...waiting, payment].map((own) => {
    const owed = lines.map((line) => costOf(line) - paidFor(line, all));
    const shares = shareOut(own === payment ? usable : own.amount, lines, owed);
    all.push(...shares);
    return { own, shares };
  });
  if (!(await fulfilOrder(tx, order, lines, { paymentId: payment.id, shares: all }))) return { used: 0 };
  for (const { own, shares } of shared) applyChanges(own, { shares, isWaiting: false });
  const isPosted = waiting.length === 0;
  if (isPosted)
    postFirstPayment(tx, order.tenantId, { order, lines, payments: [payment], refunds: [] }, tenant?.timezone ?? "UTC");
  if (tenant?.salesEmail) await tellSeller(tx, tenant.salesEmail, order, lines);
  return { used: usable, isPosted };
}

/** Shares a further payment among the lines by what each owes, after what is `due` for each. Returns how much of it they could use. */
async function payBalance(
  tx: Transaction,
  order: Managed<Order>,
  payment: Managed<Payment>,
  due: readonly number[] = [],
): Promise<number> {
  const records = await recordsOfOrder(tx, order);
  await lockBookings(tx, records.lines);
  const owed = await owedByLine(tx, records);
  const usable = Math.min(payment.amount, sum(owed));
  if (usable === 0) return 0;
  const first = owed.map((amount, index) => Math.min(amount, due[index] ?? 0));
  const parts = takeInTiers(usable, [first, owed.map((amount, index) => amount - (first[index] ?? 0))]);
  payment.shares = shareOut(usable, records.lines, parts);
  order.paid = paidOf(order) + usable;
  for (const { id, kind, paid } of payment.shares)
    await tx.ports.stock.require(kind).moneyMoved?.(tx, id, { kind: "paid", amount: paid });
  await restateOrder(tx, order);
  await reviewBalance(tx, order);
  return usable;
}

/** Makes the change that the payment is for, unless that has ended or its stock has gone. */
async function payForChange(tx: Transaction, order: Managed<Order>, payment: Managed<Payment>): Promise<Spent> {
  const made = order.pendingChangeId === payment.changeId && (await makePendingChange(tx, order));
  if (!made) return { used: 0 };
  const used = await payBalance(tx, order, payment, made.outcome.dueByLine);
  await concludeChange(tx, made);
  await tellOfChange(tx, made.subject, made.change, used);
  return { used, isPosted: true };
}

async function spend(tx: Transaction, order: Managed<Order>, payment: Managed<Payment>): Promise<Spent> {
  if (payment.isWithdrawn) return { used: 0 };
  if (payment.changeId) return payForChange(tx, order, payment);
  if (!order.paidAt) return order.status === "pending_payment" ? payPendingOrder(tx, order, payment) : { used: 0 };
  const used = await payBalance(tx, order, payment);
  if (used > 0) await endPendingChange(tx, order);
  return { used };
}

/** The one place where money that was taken takes effect. Whatever it cannot buy goes straight back. */
export async function receivePayment(tx: Transaction, { payment, order }: LockedPayment): Promise<void> {
  if (!order) {
    const line = await lineOfBooking(tx, payment.lineId ?? "");
    payment.shares = line ? shareOut(payment.amount, [line], [1]) : [];
    return postMoney(tx, payment);
  }
  const spent = await spend(tx, order, payment);
  if (!spent.isPosted) await postMoney(tx, payment);
  if (spent.used < payment.amount) await returnUnusedPayment(tx, payment, payment.amount - spent.used);
}
