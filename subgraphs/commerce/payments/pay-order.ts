import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  type Context,
  conflict,
  defineInput,
  gone,
  id,
  invalidField,
  line,
  notFound,
  onceOutside,
  optional,
  type Transaction,
  webUrl,
} from "#kernel";
import { loadLinesOfOrder } from "../lines/find-lines";
import type { OrderLine } from "../lines/line.entity";
import { holdsOf } from "../orders/line-stock";
import { loadOrder, lockOrder, type OrderStatus, orderStatusAt } from "../orders/order.entity";
import { chooseProviderFor } from "../providers/connect-provider";
import { PaymentMethod, ProviderName } from "../providers/provider";
import { advancePayment } from "./advance-payment";
import { nextCheck } from "./next-check";
import { type Payment, Payments } from "./payment.entity";
import { settlePayment } from "./settle-payment";

export const PayOrderInput = defineInput("PayOrderInput", "One attempt to pay an order's total.", {
  orderId: id.describe("The order."),
  method: PaymentMethod.input.describe("How to pay."),
  provider: optional(ProviderName.input).describe("The seller's default if left out."),
  cardToken: optional(line(500)).describe(
    "The provider's token for the card, such as a Stripe PaymentMethod id. Cards need one; never send a card number.",
  ),
  returnUrl: optional(webUrl).describe(
    "Where a payment page or 3-D Secure sends the buyer back to. Without it, 3-D Secure is done with `clientSecret`.",
  ),
});
export type PayOrderInput = z.output<typeof PayOrderInput>;

export interface PaymentResult {
  readonly payment: Payment;
  readonly orderStatus: OrderStatus;
  /** Whether this payment is the one that bought the order. */
  readonly boughtOrder: boolean;
}

function notPayable(status: OrderStatus, addition = ""): Error {
  return status === "expired"
    ? gone("HOLD_EXPIRED", `The order expired before it was paid${addition}`, { status })
    : conflict("ORDER_INVALID_STATE", `The order is ${status.replace("_", " ")}, so it cannot be paid${addition}`, {
        status,
      });
}

async function requireOnSale(tx: Transaction, lines: readonly OrderLine[]): Promise<void> {
  for (const { kind, holdId } of holdsOf(lines)) {
    if ((await tx.ports.stock.require(kind).canConfirm?.(tx, holdId)) === false)
      throw conflict("INVENTORY_UNAVAILABLE", "What the order holds is no longer on sale");
  }
}

export async function recordAttempt(
  tx: Transaction,
  { orderId, method, provider, cardToken, returnUrl }: PayOrderInput,
): Promise<string> {
  const [order, lines] = await Promise.all([lockOrder(tx, orderId), loadLinesOfOrder(tx, orderId)]);
  const status = orderStatusAt(order, tx.clock.now());
  if (status !== "pending_payment") throw notPayable(status);
  const [, chosen] = await Promise.all([
    requireOnSale(tx, lines),
    order.total === 0 ? null : chooseProviderFor(tx, order.tenantId, method, provider),
  ]);
  const now = tx.clock.now();
  const payment = await tx.insert(Payments, {
    id: randomUUID(),
    tenantId: order.tenantId,
    orderId,
    provider: chosen,
    method,
    status: "initiated",
    amount: order.total,
    currency: order.currency,
    reference: null,
    sealedInstrument: tx.vault.seal(JSON.stringify({ cardToken, returnUrl })),
    sealedNextAction: null,
    declineReason: null,
    checkAt: nextCheck(now, now),
    createdAt: now,
  });
  return payment.id;
}

export async function payOrder(ctx: Context, input: PayOrderInput, key: string): Promise<PaymentResult> {
  if (input.method.endsWith("_card") && !input.cardToken)
    throw invalidField("input.cardToken", "is required for card payments");
  const order = await loadOrder(ctx, input.orderId);
  if (!order) throw notFound("Order");
  const result = await onceOutside(
    ctx,
    { key, operation: "payOrder", tenantId: order.tenantId, input },
    {
      begin: (tx) => recordAttempt(tx, input),
      call: advancePayment,
      async finish(tx, paymentId, outcome): Promise<PaymentResult> {
        const { payment, order } = await settlePayment(tx, paymentId, outcome, input.orderId);
        return {
          payment,
          orderStatus: orderStatusAt(order, tx.clock.now()),
          boughtOrder: order.paymentId === paymentId,
        };
      },
    },
  );
  if (result.boughtOrder || result.orderStatus === "pending_payment") return result;
  throw notPayable(
    result.orderStatus,
    result.payment.status === "approved" ? "; the money taken is being refunded" : "",
  );
}
