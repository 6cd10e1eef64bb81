import type { z } from "zod";
import {
  type Context,
  defineInput,
  forbidden,
  id,
  invalidField,
  listOf,
  minorUnits,
  notFound,
  onceOutside,
  optional,
  ownedOrNotFound,
  prose,
  type Transaction,
} from "#kernel";
import { bookingIdOf } from "../lines/line.entity";
import { orderBuyer } from "../orders/find-orders";
import { loadOrder } from "../orders/order.entity";
import type { BookingCancellation } from "../port";
import { grantRefund, lockSold } from "./grant-refund";
import { byHand, RefundReason } from "./refund.entity";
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
  goodwillFor: optional(id).describe(
    "In place of `lineIds`: the one line that the money is for, which is not cancelled.",
  ),
  method: byHand,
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

export async function refundOrder(ctx: Context, input: RefundOrderInput, key: string): Promise<RefundResult> {
  if (input.goodwillFor && input.lineIds) throw invalidField("input.goodwillFor", "cannot be given with lineIds");
  const { id, tenantId } = ownedOrNotFound(ctx.actor, await loadOrder(ctx, input.orderId), "Order");
  return onceOutside(
    ctx,
    { key, operation: "refundOrder", tenantId, input },
    {
      begin: async (tx) => (await grantRefund(tx, await lockSold(tx, id), input)).id,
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
  { ground, note, unlessUsed, message }: BookingCancellation,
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
  const refund = await grantRefund(tx, sold, { ...request, note, noteForStock: note, message });
  tx.enqueue(sendRefund, { refundId: refund.id });
  return true;
}
