import type { z } from "zod";
import {
  type Context,
  defineInput,
  forbidden,
  id,
  listOf,
  type Managed,
  minorUnits,
  notFound,
  onceOutside,
  optional,
  ownedOrNotFound,
  prose,
  sql,
  type Transaction,
} from "#kernel";
import { loadLinesOfOrder } from "../lines/find-lines";
import { bookingIdOf, type OrderLine } from "../lines/line.entity";
import { orderBuyer } from "../orders/find-orders";
import { byKind, lockFacts } from "../orders/line-stock";
import { loadOrder, lockOrder, type Order } from "../orders/order.entity";
import { sendCancellation } from "../orders/write-to-buyer";
import { loadPayment } from "../payments/payment.entity";
import type { BookingCancellation } from "../port";
import { releaseCodeOf } from "../promotions/use-promo-codes";
import { requireProvider } from "../providers/choose-provider";
import { tellOfMoney } from "./move-money";
import { openRefund } from "./open-refund";
import { replaceFailedRefunds } from "./owed-refunds";
import { planRefund, type RefundPlan, type RefundRequest, type Sold } from "./plan-refund";
import { type LineShare, type Refund, RefundReason } from "./refund.entity";
import { notAllowed } from "./refund-rules";
import { type RefundResult, sendRefund, tryToSend } from "./send-refund";

const orderId = id.describe("The order.");
const lineIds = optional(listOf(id, 100)).describe(
  "The tickets to cancel, by their ids. All that are left, if left out.",
);

export const RefundOrderInput = defineInput("RefundOrderInput", "A refund decided by staff.", {
  orderId,
  reason: RefundReason.input.describe("The ground, which decides the most allowed."),
  amount: optional(minorUnits(1)).describe(
    "The most allowed, if left out. A smaller amount cancels only the tickets that are named.",
  ),
  lineIds,
  note: optional(prose(2000)).describe("For staff."),
});
export type RefundOrderInput = z.output<typeof RefundOrderInput>;

export const ReturnTicketsInput = defineInput(
  "ReturnTicketsInput",
  "Whole tickets that a buyer gives back, at the policy's amount.",
  {
    orderId,
    reason: optional(RefundReason.input).describe(
      "BUYER_REQUEST if left out. Only staff make an operational exception.",
    ),
    lineIds,
  },
);
export type ReturnTicketsInput = z.output<typeof ReturnTicketsInput>;

type Locked = Sold & { readonly order: Managed<Order> };

export async function lockSold(tx: Transaction, orderId: string): Promise<Locked> {
  const [order, lines] = await Promise.all([lockOrder(tx, orderId), loadLinesOfOrder(tx, orderId)]);
  return { order, lines, facts: order.paidAt ? await lockFacts(tx, lines) : new Map() };
}

export function shareOf(line: OrderLine & { readonly refunded: number }): LineShare {
  return { id: bookingIdOf(line), kind: line.kind, refunded: line.refunded };
}

interface Notes {
  /** Kept on the refund, for staff. */
  readonly note?: string | null;
  readonly forStock?: string;
}

/** Cancels the plan's lines, and tells each stock what goes back for its bookings. A stock may refuse. */
export async function takeBackLines(
  tx: Transaction,
  sold: Sold,
  { cancels, credits }: RefundPlan,
  note?: string,
): Promise<void> {
  for (const [kind, shares] of byKind(cancels.map(shareOf))) {
    const cancellations = shares.map(({ id, refunded }) => ({ bookingId: id, refunded, note }));
    await tx.ports.stock.require(kind).cancel(tx, cancellations);
  }
  await tellOfMoney(tx, credits.map(shareOf), "refunded");
  const cancelledIds = cancels.map((line) => line.id);
  await releaseCodeOf(tx, sold.lines, ({ id }) => cancelledIds.includes(id));
  tx.write(
    sql`update commerce.order_lines set cancelled_at = ${tx.clock.now()} where id = any(${cancelledIds}::uuid[])`,
  );
}

async function grantRefund(tx: Transaction, sold: Locked, request: RefundRequest, notes: Notes = {}): Promise<Refund> {
  const { order, facts } = sold;
  const plan = await planRefund(tx, sold, request);
  const { rule, amount, cancels, credits } = plan;
  const payment = await loadPayment(tx, order.paymentId ?? "");
  if (!payment) throw notFound("Payment");
  // Refuse now, and not after the tickets are gone, if there is no way to send the money.
  if (payment.provider && amount > 0) await requireProvider(tx, order.tenantId, payment.provider);

  await takeBackLines(tx, sold, plan, notes.forStock);
  const refund = await openRefund(
    tx,
    { payment, order },
    {
      reason: request.reason,
      rule,
      note: notes.note ?? null,
      amount,
      lineIds: cancels.map((line) => line.id),
      lineShares: [...cancels, ...credits].map(shareOf),
      requestedBy: tx.actor.userId,
    },
  );
  await replaceFailedRefunds(tx, payment, credits.map(shareOf));
  if (cancels.length > 0) await sendCancellation(tx, order, cancels, facts, amount);
  return refund;
}

export async function refundOrder(ctx: Context, input: RefundOrderInput, key: string): Promise<RefundResult> {
  const { id, tenantId } = ownedOrNotFound(ctx.actor, await loadOrder(ctx, input.orderId), "Order");
  return onceOutside(
    ctx,
    { key, operation: "refundOrder", tenantId, input },
    {
      begin: async (tx) => (await grantRefund(tx, await lockSold(tx, id), input, { note: input.note || null })).id,
      call: tryToSend,
      finish: (tx, _id, settle) => settle(tx),
    },
  );
}

export async function returnTickets(ctx: Context, input: ReturnTicketsInput, key: string): Promise<RefundResult> {
  const found = await loadOrder(ctx, input.orderId);
  if (!found || !orderBuyer.allows(ctx.actor, found)) throw notFound("Order");
  const { reason = "buyer_request" } = input;
  if (reason === "operational_exception") throw forbidden("Only staff can make an operational exception");
  return onceOutside(
    ctx,
    { key, operation: "returnTickets", tenantId: found.tenantId, input },
    {
      async begin(tx) {
        const sold = await lockSold(tx, found.id);
        const live = sold.lines.filter((line) => line.cancelledAt === null);
        if (live.length === 0) throw notAllowed("Every ticket of the order is already cancelled");
        return (await grantRefund(tx, sold, { reason, lineIds: input.lineIds ?? live.map((line) => line.id) })).id;
      },
      call: tryToSend,
      finish: (tx, _id, settle) => settle(tx),
    },
  );
}

/** For a booking that is cancelled through its own module, which must end as it would through the order. */
export async function cancelBookings(
  tx: Transaction,
  orderId: string,
  bookingIds: readonly string[],
  { ground, note, unlessUsed }: BookingCancellation,
): Promise<boolean> {
  const sold = await lockSold(tx, orderId);
  const due = bookingIds.filter((id) => !(unlessUsed && sold.facts.get(id)?.used));
  const live = sold.lines.filter((line) => line.cancelledAt === null && due.includes(bookingIdOf(line)));
  if (live.length === 0) return false;
  const request = {
    reason: ground === "called_off" ? "event_cancelled" : ground,
    lineIds: live.map(({ id }) => id),
    calledOff: ground === "called_off",
  } as const;
  const refund = await grantRefund(tx, sold, request, { note, forStock: note });
  tx.enqueue(sendRefund, { refundId: refund.id });
  return true;
}
