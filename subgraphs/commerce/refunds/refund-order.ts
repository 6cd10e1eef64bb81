import type { z } from "zod";
import type { Managed } from "#kernel";
import {
  type Context,
  defineInput,
  forbidden,
  id,
  listOf,
  minorUnits,
  notFound,
  onceOutside,
  optional,
  ownedOrNotFound,
  prose,
  sql,
  type Transaction,
} from "#kernel";
import { orderBuyer } from "../orders/find-orders";
import { loadLinesOfOrder, loadOrder, lockOrder, type Order } from "../orders/order.entity";
import { sendCancellation } from "../orders/write-to-buyer";
import { loadPayment } from "../payments/payment.entity";
import type { LineCancellation } from "../port";
import { chooseProvider } from "../providers/connect-provider";
import { byKind, planRefund, type RefundWish } from "./plan-refund";
import { type Refund, RefundReason } from "./refund.entity";
import { notAllowed } from "./refund-rules";
import { addRefunded, openRefund, type RefundResult, sendRefund, settleRefund, tryToSend } from "./send-refund";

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

async function grantRefund(
  tx: Transaction,
  order: Managed<Order>,
  wish: RefundWish,
  note: string | null,
): Promise<Refund> {
  const { rule, amount, cancels, credits } = await planRefund(tx, order, wish);
  const payment = await loadPayment(tx, order.paymentId ?? "");
  if (!payment) throw notFound("Payment");
  // Refuse now, and not after the tickets are gone, if there is no way to send the money.
  if (payment.provider && amount > 0) await chooseProvider(tx, order.tenantId, payment.provider);

  const cancelledIds = cancels.map((line) => line.id);
  for (const [kind, lines] of byKind(cancels)) await tx.ports.inventories[kind].takeBack(tx, lines);
  for (const [kind, lines] of byKind(credits)) await tx.ports.inventories[kind].credit?.(tx, lines);
  await tx.rows(
    sql`update commerce.order_lines set cancelled_at = ${tx.clock.now()} where id = any(${cancelledIds}::uuid[])`,
  );
  // Money beyond the cancelled lines' own may be a failed refund made again, which must not then be retried too.
  await tx.rows(sql`
    update commerce.refunds set is_replaced = true
    where order_id = ${order.id} and status = 'failed' and reason is not null and (${credits.length > 0} or cardinality(line_ids) = 0)`);
  addRefunded(tx, order, amount);
  const cancelled = (await loadLinesOfOrder(tx, order.id)).filter((line) => cancelledIds.includes(line.id));
  if (cancelled.length > 0) await sendCancellation(tx, order, cancelled, amount);
  return openRefund(tx, payment, {
    reason: wish.reason,
    rule,
    note,
    amount,
    lineIds: cancelledIds,
    lineShares: [...cancels, ...credits].map(({ id, kind, refunded }) => ({ id, kind, refunded })),
    requestedBy: tx.actor.userId,
  });
}

export async function refundOrder(ctx: Context, input: RefundOrderInput, key: string): Promise<RefundResult> {
  const { id, tenantId } = ownedOrNotFound(ctx.actor, await loadOrder(ctx, input.orderId), "Order");
  return onceOutside(
    ctx,
    { key, operation: "refundOrder", tenantId, input },
    {
      begin: async (tx) => (await grantRefund(tx, await lockOrder(tx, id), input, input.note || null)).id,
      call: tryToSend,
      finish: settleRefund,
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
        const order = await lockOrder(tx, found.id);
        const live = (await loadLinesOfOrder(tx, order.id)).filter((line) => line.cancelledAt === null);
        if (live.length === 0) throw notAllowed("Every ticket of the order is already cancelled");
        return (await grantRefund(tx, order, { reason, lineIds: input.lineIds ?? live.map((line) => line.id) }, null))
          .id;
      },
      call: tryToSend,
      finish: settleRefund,
    },
  );
}

/** For a line that is cancelled through its own domain, which must end as it would through the order. */
export async function cancelLines(
  tx: Transaction,
  orderId: string,
  lineIds: readonly string[],
  { ground, note }: LineCancellation,
): Promise<number> {
  const order = await lockOrder(tx, orderId);
  const live = (await loadLinesOfOrder(tx, orderId)).filter(
    (line) => line.cancelledAt === null && lineIds.includes(line.id),
  );
  if (live.length === 0) return 0;
  const wish = {
    reason: ground === "called_off" ? "event_cancelled" : ground,
    lineIds: live.map(({ id }) => id),
    calledOff: ground === "called_off",
  } as const;
  const refund = await grantRefund(tx, order, wish, note ?? null);
  tx.enqueue(sendRefund, { refundId: refund.id });
  return refund.amount;
}
