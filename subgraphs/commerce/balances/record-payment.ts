// Money that staff have taken themselves: cash, a card on their terminal, or a transfer that has arrived.
import type { z } from "zod";
import {
  actingTenant,
  type Context,
  conflict,
  defineInput,
  describeAmount,
  flag,
  id,
  invalidField,
  line,
  type Money,
  minorUnits,
  notFound,
  optional,
  ownedOrNotFound,
  sql,
  type Transaction,
} from "#kernel";
import { captureOf, currentHold, releaseCard } from "../authorisations/hold-card";
import { lineOfBooking, loadLinesOfOrder } from "../lines/find-lines";
import { loadOrder, lockOrder, type Order, Orders } from "../orders/order.entity";
import { hasReference } from "../orders/order-reference";
import { lockBooking } from "../payments/lock-payment";
import { payableOf } from "../payments/pay-order";
import { DeskMethod, openPayment, type Payment } from "../payments/payment.entity";
import { settlePayment } from "../payments/settle-payment";
import { balanceOf, balanceOfLine } from "./find-balance";
import { paidOf } from "./line-money";
import { takeUpDeposit } from "./payment-settings";

export const RecordPaymentInput = defineInput("RecordPaymentInput", "Money that staff have received.", {
  orderId: optional(id).describe("The order that it pays. Give this or `bookingId`."),
  bookingId: optional(id).describe("A booking with no order, such as an appointment that is paid on attendance."),
  method: DeskMethod.input.describe("How it was paid."),
  amount: minorUnits(1).describe("At most the balance, unless `oweBackRest` is set."),
  oweBackRest: optional(flag).describe(
    "For an order's money that came too late, or is too much: what it cannot buy is recorded too, as a refund that is owed.",
  ),
  reference: optional(line(200)).describe("A slip's or a transfer's number."),
});
export type RecordPaymentInput = z.output<typeof RecordPaymentInput>;

export interface AmountDue {
  readonly orderId: string;
  readonly balance: Money;
}

export async function findAmountDue(ctx: Context, reference: string): Promise<AmountDue | null> {
  const order = await ctx.row<Order>(sql`
    select ${Orders.columns} from commerce.orders
    where tenant_id = ${actingTenant(ctx.actor)} and ${hasReference(reference) ?? sql`false`} order by created_at desc limit 1`);
  return order && { orderId: order.id, balance: { amount: await balanceOf(ctx, order), currency: order.currency } };
}

type Received = Pick<Payment, "kind" | "provider" | "method" | "amount" | "reference">;

function requireWithin(amount: number, balance: number, currency: string): void {
  if (amount > balance)
    throw invalidField("input.amount", `must be at most the balance, ${describeAmount(balance, currency)}`);
}

async function recordForOrder(
  tx: Transaction,
  orderId: string,
  received: Received,
  oweBackRest = false,
): Promise<Payment> {
  const { id, tenantId, currency } = ownedOrNotFound(tx.actor, await loadOrder(tx, orderId), "Order");
  const [order, lines] = await Promise.all([lockOrder(tx, id), loadLinesOfOrder(tx, id)]);
  if (!oweBackRest) requireWithin(received.amount, await payableOf(tx, order, lines), currency);
  if (!order.paidAt && paidOf(order) + received.amount < order.total) await takeUpDeposit(tx, order, lines);
  const payment = await openPayment(tx, { ...received, tenantId, orderId: id, currency });
  await settlePayment(tx, { payment, order }, { status: "approved" });
  // Staff can still hand the money back, so nothing is recorded.
  if (!oweBackRest && !order.paidAt && order.status !== "pending_payment")
    throw conflict("INVENTORY_UNAVAILABLE", "What the order holds is no longer on sale");
  return payment;
}

async function recordForBooking(tx: Transaction, bookingId: string, received: Received): Promise<Payment> {
  const { id, tenantId, orderId, kind, currency } = ownedOrNotFound(
    tx.actor,
    await lineOfBooking(tx, bookingId),
    "Booking",
  );
  if (orderId) throw invalidField("input.bookingId", "is in an order; give that order's id");
  const stock = tx.ports.stock.require(kind);
  if (stock.owed) throw invalidField("input.bookingId", "has a folio of its own, which takes its payments");
  await stock.lockBookings?.(tx, [id]);
  await lockBooking(tx, id);
  const line = await lineOfBooking(tx, id);
  if (!line) throw notFound("Booking");
  if ((await captureOf(tx, id))?.checkAt) throw conflict("ALREADY_PAID", "Its card is being charged");
  const balance = await balanceOfLine(tx, line);
  requireWithin(received.amount, balance, currency);
  if (received.amount < balance && (await currentHold(tx, id)))
    throw invalidField(
      "input.amount",
      `must be the whole ${describeAmount(balance, currency)}, as it frees the card that is held`,
    );
  await releaseCard(tx, id);
  const payment = await openPayment(tx, { ...received, tenantId, lineId: id, currency });
  await settlePayment(tx, { payment, order: null }, { status: "approved" });
  if (received.amount === balance) await stock.paidAtDesk?.(tx, id);
  return payment;
}

export async function recordPayment(tx: Transaction, input: RecordPaymentInput): Promise<Payment> {
  const { orderId, bookingId, method, amount, reference = null } = input;
  const received = { kind: "sale", provider: null, method, amount, reference } as const;
  if (orderId && !bookingId) return recordForOrder(tx, orderId, received, input.oweBackRest);
  if (input.oweBackRest) throw invalidField("input.oweBackRest", "goes only with an order's id");
  if (bookingId && !orderId) return recordForBooking(tx, bookingId, received);
  throw invalidField("input.orderId", "or else a booking's id is required, and not both");
}
