// What a seller's move or call-off does to one sale.

import type { BookingFacts, Managed, Stock, Transaction } from "#kernel";
import { sql, sum } from "#kernel";
import { creditOfSale } from "../balances/credit";
import { owedByLine, recordsOfSubject } from "../balances/find-balance";
import type { Step } from "../changes/change.entity";
import { announceChange, dealIn, recordChange } from "../changes/change.entity";
import { endPendingChange } from "../changes/end-change";
import type { Sale } from "../changes/sale";
import { lockSale } from "../changes/sale";
import type { Line } from "../lines/line.entity";
import { bookingIdOf, OrderLines } from "../lines/line.entity";
import { reviseLine } from "../lines/new-line";
import type { Notice } from "../notices/send-notice";
import { formerly, sendNotice } from "../notices/send-notice";
import { closeOrder } from "../orders/close-order";
import type { Order } from "../orders/order.entity";
import { Orders, orderStatusAt } from "../orders/order.entity";
import { cancelBookings } from "../refunds/refund-order";
import { moveRefundableUntil } from "../refunds/refund-rules";
import { closeOffer } from "../waitlists/close-entries";
import type { AffectedSale, ScheduleChange } from "./schedule-change.entity";

export function scheduleOf({ kind, schedule }: Stock): NonNullable<Stock["schedule"]> {
  if (!schedule) throw new Error(`The stock "${kind}" has no schedule`);
  return schedule;
}

interface Affected {
  readonly change: ScheduleChange;
  readonly order: Managed<Order> | null;
  readonly sale: Sale;
  readonly lines: readonly Line[];
}

/** Its buyer may be about to pay, or may have been told that it is their turn. */
async function cancelUnpaid(
  tx: Transaction,
  order: Managed<Order>,
  { change: { message }, sale }: Affected,
): Promise<void> {
  const isOpen = orderStatusAt(order, tx.clock.now()) === "pending_payment";
  if (isOpen && !(await closeOffer(tx, order.id)))
    await sendNotice(tx, sale, { kind: "cancelled", lines: sale.lines, values: { message }, isFree: true });
  await closeOrder(tx, order);
}

async function refund(tx: Transaction, affected: Affected): Promise<void> {
  const { change, order, sale, lines } = affected;
  const { message, kind } = change;
  const [line] = lines as [Line];
  if (order && !order.paidAt) await cancelUnpaid(tx, order, affected);
  else if (order) await cancelBookings(tx, order.id, lines.map(bookingIdOf), { ground: "called_off", message });
  else {
    const stock = tx.ports.stock.require(kind);
    const refunded = await tx.ports.lines.cancel(tx, line.id, "called_off");
    await stock.cancel(tx, [{ bookingId: line.id, refunded, paid: refunded }]);

    if (!stock.sendsOwnEmails || message)
      await sendNotice(tx, sale, { kind: "cancelled", lines, amounts: { refund: refunded }, values: { message } });
  }
}

/** The lines follow their bookings. Returns what the buyer is to hear of that, or null if each is where it was. */
async function follow(tx: Transaction, { order, sale, lines }: Affected): Promise<Notice["values"] | null> {
  const steps: Step[] = [];
  for (const line of lines) {
    const { startsAt, description = line.description } = sale.facts.get(bookingIdOf(line)) ?? {};
    const stored =
      startsAt &&
      startsAt.getTime() !== line.startsAt?.getTime() &&
      (await tx.lock(OrderLines, line.id, { allowReferences: true }));
    if (!stored) continue;
    const { changedAt } = stored;
    reviseLine(tx, stored, { startsAt, description });
    // Its price is as it was sold, so its invoice can still state that.
    stored.changedAt = changedAt;
    const named = { lineId: line.id, bookingId: bookingIdOf(line), kind: line.kind };
    steps.push({
      action: "swap",
      ...named,
      before: dealIn(line),
      after: dealIn({ ...line, startsAt, description }),
      difference: 0,
    });
  }
  const [step] = steps;
  if (!step || order?.paidAt === null) return null;
  if (order) await endPendingChange(tx, order);
  const [balance, credit] = [sum(await owedByLine(tx, sale)), await creditOfSale(tx, sale)];
  const plan = { currency: (lines[0] as Line).currency, steps, difference: 0, due: 0, refund: 0, credit, balance };
  announceChange(tx, await recordChange(tx, sale.subject, "seller", plan));
  const booking = sale.facts.get(step.bookingId) as BookingFacts;
  const until = order && order.total > 0 ? moveRefundableUntil(booking, tx.clock.now()) : null;
  return { before: formerly(steps), refundable_until: until && { at: until, timezone: booking.timezone } };
}

/** It may have changed again since, so each buyer hears only of what is so now. A move while it is off is told once it is back on. */
async function tell(tx: Transaction, affected: Affected): Promise<void> {
  const {
    change: { action },
    order,
    sale,
  } = affected;
  const isOff = action === "called_off";
  const lines = affected.lines.filter((line) => Boolean(sale.facts.get(bookingIdOf(line))?.calledOff) === isOff);
  const move = isOff ? null : await follow(tx, { ...affected, lines });
  if (lines.length > 0 && order?.paidAt !== null && (move || action !== "moved"))
    await sendNotice(tx, sale, { kind: action, lines, values: move ?? {} });
}

export async function followUp(
  tx: Transaction,
  change: ScheduleChange,
  { saleId, bookingIds }: AffectedSale,
): Promise<void> {
  const { tenantId, kind, subjectId } = change;
  const order = await tx.lock(Orders, saleId);
  const subject = { tenantId, orderId: order && saleId, lineId: order ? null : saleId };
  const records = await recordsOfSubject(tx, subject);
  if (!records) return;
  const sale = await lockSale(tx, subject, records.lines);

  // A booking that has since been changed to something else is no longer concerned.
  const still = await tx.rows<{ id: string }>(sql`
    select id from (${scheduleOf(tx.ports.stock.require(kind)).bookings(subjectId)}) as booked where id = any(${bookingIds}::uuid[])`);
  const lines = sale.lines.filter((line) => !line.cancelledAt && still.some(({ id }) => id === bookingIdOf(line)));
  if (lines.length === 0) return;
  const affected = { change, order, sale, lines };
  if (change.refunds) await refund(tx, affected);
  else await tell(tx, affected);
}
