// What a seller's move or call-off does to one sale.

import type { BookingFacts, Managed, Stock, Transaction } from "#kernel";
import { sql, sum } from "#kernel";
import { creditByLine } from "../balances/credit";
import { owedByLine, recordsOfSubject } from "../balances/find-balance";
import type { Step } from "../changes/change.entity";
import { announceChange, dealIn, recordChange } from "../changes/change.entity";
import { endPendingChange } from "../changes/end-change";
import type { Sale } from "../changes/sale";
import { lockSale } from "../changes/sale";
import type { Line } from "../lines/line.entity";
import { bookingIdOf, OrderLines } from "../lines/line.entity";
import { reviseLine } from "../lines/new-line";
import { formerly, sendNotice } from "../notices/send-notice";
import { closeOrder } from "../orders/close-order";
import type { Order } from "../orders/order.entity";
import { Orders } from "../orders/order.entity";
import { cancelBookings } from "../refunds/refund-order";
import { moveRefundableUntil } from "../refunds/refund-rules";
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

async function refund(tx: Transaction, { change, order, sale, lines }: Affected): Promise<void> {
  const { message, kind } = change;
  const [line] = lines as [Line];
  if (order && !order.paidAt) await closeOrder(tx, order);
  else if (order) await cancelBookings(tx, order.id, lines.map(bookingIdOf), { ground: "called_off", message });
  else {
    const stock = tx.ports.stock.require(kind);
    const refunded = await tx.ports.lines.cancel(tx, line.id, "called_off");
    await stock.cancel(tx, [{ bookingId: line.id, refunded, paid: refunded }]);
    if (!stock.sendsOwnEmails)
      await sendNotice(tx, sale, { kind: "cancelled", lines, amounts: { refund: refunded }, values: { message } });
  }
}

/** The lines follow their bookings. One that is where it was, as after a move there and back, needs no word. */
async function move(tx: Transaction, { order, sale, lines }: Affected): Promise<void> {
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
  const [line] = lines as [Line];
  if (steps.length === 0 || order?.paidAt === null) return;
  if (order) await endPendingChange(tx, order);

  const [balance, credit] = [sum(await owedByLine(tx, sale)), sum(await creditByLine(tx, sale))];
  const plan = { currency: line.currency, steps, difference: 0, due: 0, refund: 0, credit, balance };
  announceChange(tx, await recordChange(tx, sale.subject, "seller", plan));
  const booking = sale.facts.get(bookingIdOf(line)) as BookingFacts;
  const until = order && order.total > 0 ? moveRefundableUntil(booking, tx.clock.now()) : null;
  const values = { before: formerly(steps), refundable_until: until && { at: until, timezone: booking.timezone } };
  await sendNotice(tx, sale, { kind: "moved", lines, values });
}

/** It may have changed again since, so each buyer hears only of what is so now. */
async function tell(tx: Transaction, { change, order, sale, lines: all }: Affected): Promise<void> {
  const isOff = change.action === "called_off";
  const lines = all.filter((line) => Boolean(sale.facts.get(bookingIdOf(line))?.calledOff) === isOff);
  if (lines.length > 0 && order?.paidAt !== null) await sendNotice(tx, sale, { kind: change.action, lines });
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
  else await (change.action === "moved" ? move : tell)(tx, affected);
}
