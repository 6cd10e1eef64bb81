import { type Context, noShowCharge, sum } from "#kernel";
import { lineOfBooking, loadLinesOfOrder } from "../lines/find-lines";
import type { StoredLine } from "../lines/line.entity";
import { bookingIdOf, type Line, type OrderLine } from "../lines/line.entity";
import { factsOf } from "../orders/line-stock";
import { loadOrder, type Order, orderStatusAt } from "../orders/order.entity";
import type { Payment } from "../payments/payment.entity";
import { loadPaymentsOfLine, loadPaymentsOfOrder } from "../payments/payment.entity";
import { loadRefundsOfLine, loadRefundsOfOrder } from "../refunds/refund.entity";
import { costOf, type MoneyRecords, moneyOfLine, paidOf } from "./line-money";
import { paidElsewhere } from "./paid-elsewhere";

export async function recordsOfOrder(
  ctx: Context,
  order: Order,
): Promise<MoneyRecords & { lines: readonly OrderLine[] }> {
  const [lines, payments, refunds] = await Promise.all([
    loadLinesOfOrder(ctx, order.id),
    loadPaymentsOfOrder(ctx, order.id),
    loadRefundsOfOrder(ctx, order.id),
  ]);
  return { order, lines, payments, refunds };
}

/** Those of its order, if it has one. */
export async function recordsOfLine(ctx: Context, line: Line): Promise<MoneyRecords> {
  const order = line.orderId && (await loadOrder(ctx, line.orderId));
  if (order) return recordsOfOrder(ctx, order);
  const [payments, refunds] = await Promise.all([loadPaymentsOfLine(ctx, line.id), loadRefundsOfLine(ctx, line.id)]);
  return { order: null, lines: [line], payments, refunds };
}

/** A line with no order is paid on the day, so attendance decides what it costs. A charge of its card is the last word. */
async function costOnTheDay(ctx: Context, line: Line, records: MoneyRecords): Promise<number> {
  if (records.payments.some(({ kind, status }) => kind === "capture" && status === "approved")) return 0;
  const facts = await factsOf(ctx, [line]);
  const cost = facts.get(line.id)?.isNoShow ? noShowCharge(line.terms, costOf(line)) : costOf(line);
  return cost - paidElsewhere(line, { ...records, facts });
}

/** What is still to be paid for each sold line, in the lines' order. A stock with books of its own decides for its lines. */
export function owedByLine(ctx: Context, records: MoneyRecords): Promise<number[]> {
  return Promise.all(
    records.lines.map(async (line) => {
      const stock = ctx.ports.stock.find(line.kind);
      if (stock?.owed) return Math.max(0, await stock.owed(ctx, bookingIdOf(line)));
      if (!stock || line.cancelledAt) return 0;
      const cost = line.orderId ? costOf(line) : await costOnTheDay(ctx, line, records);
      return Math.max(0, cost + line.overpaid - moneyOfLine(line, records).paid);
    }),
  );
}

export async function balanceOf(ctx: Context, order: Order): Promise<number> {
  if (order.paidAt) return sum(await owedByLine(ctx, await recordsOfOrder(ctx, order)));
  return orderStatusAt(order, ctx.clock.now()) === "pending_payment" ? order.total - paidOf(order) : 0;
}

export async function balanceOfLine(ctx: Context, line: Line): Promise<number> {
  const records = await recordsOfLine(ctx, line);
  const { order, lines } = records;
  if (order && !order.paidAt) return orderStatusAt(order, ctx.clock.now()) === "pending_payment" ? costOf(line) : 0;
  return (await owedByLine(ctx, records))[lines.findIndex(({ id }) => id === line.id)] ?? 0;
}

/** An order, or else a line that has none. */
export type Subject = Pick<Payment, "tenantId" | "orderId" | "lineId">;

export function subjectOf({ tenantId, orderId, id }: StoredLine): Subject {
  return { tenantId, orderId, lineId: orderId ? null : id };
}

export async function recordsOfSubject(ctx: Context, { orderId, lineId }: Subject): Promise<MoneyRecords | null> {
  const [order, line] = await Promise.all([loadOrder(ctx, orderId ?? ""), lineOfBooking(ctx, lineId ?? "")]);
  return order ? recordsOfOrder(ctx, order) : line && recordsOfLine(ctx, line);
}

export async function balanceOfBooking(ctx: Context, bookingId: string): Promise<number> {
  const line = await lineOfBooking(ctx, bookingId);
  return line ? balanceOfLine(ctx, line) : 0;
}
