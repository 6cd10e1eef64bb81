import type { Schedule, Transaction } from "#kernel";
import { forEachDue, HOUR, later, SECOND, sum, transact } from "#kernel";
import type { Subject } from "../balances/find-balance";
import { owedByLine, subjectOf } from "../balances/find-balance";
import { requireRecords } from "../changes/sale";
import { bookingIdOf, OrderLines } from "../lines/line.entity";
import { factsOf } from "../orders/line-stock";
import { lockOrder, orderStatusAt } from "../orders/order.entity";
import { sendNotice } from "./send-notice";

async function remind(tx: Transaction, subject: Subject): Promise<void> {
  if (subject.orderId) await lockOrder(tx, subject.orderId);
  const now = tx.clock.now();
  const which = subject.orderId ? { orderId: subject.orderId } : { id: String(subject.lineId) };
  const due = await tx.lockAll(OrderLines, { ...which, remindAt: { $lte: now } }, { allowReferences: true });
  const sale = await requireRecords(tx, subject);
  const { order } = sale;
  // An order that waits for a bank transfer is reminded of once that has come.
  const isWaiting = order !== null && orderStatusAt(order, now) === "pending_payment";
  for (const line of due) line.remindAt = isWaiting ? later(now, HOUR) : null;
  if (order && !order.paidAt) return;

  const facts = await factsOf(tx, due);
  const lines = sale.lines.filter((line) => {
    const booking = facts.get(bookingIdOf(line));
    return booking && !line.cancelledAt && !booking.used && !booking.calledOff && booking.startsAt > now;
  });
  if (lines.length > 0)
    await sendNotice(tx, sale, { kind: "reminder", lines, amounts: { balance: sum(await owedByLine(tx, sale)) } });
}

const BATCH = 500;

/** One e-mail for all of an order's lines that are due together. */
export const sendReminders: Schedule = {
  name: "send-booking-reminders",
  everyMilliseconds: 15 * SECOND,
  async run(ctx) {
    const due = await ctx.find(
      OrderLines,
      { remindAt: { $lte: ctx.clock.now() } },
      { orderBy: { remindAt: "asc" }, limit: BATCH },
    );
    const subjects = new Map(due.map((line) => [line.orderId ?? line.id, subjectOf(line)]));
    await forEachDue(ctx, [...subjects.values()], (own, subject) => transact(own, (tx) => remind(tx, subject)));
  },
};
