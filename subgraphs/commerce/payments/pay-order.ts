import {
  type Context,
  conflict,
  defineInput,
  gone,
  id,
  invalidField,
  line,
  notFound,
  ONLINE_METHODS,
  type OnlineMethod,
  onceOutside,
  optional,
  type Transaction,
  webUrl,
} from "#kernel";
import { providerSchema } from "#kernel/graphql";
import { loadLinesOfOrder } from "../lines/find-lines";
import type { OrderLine } from "../lines/line.entity";
import { holdsOf } from "../orders/line-stock";
import { loadOrder, lockOrder, type OrderStatus, orderStatusAt } from "../orders/order.entity";
import { chooseProvider } from "../providers/choose-provider";
import { advancePayment, failureToStart } from "./advance-payment";
import { type Instrument, openPayment, type Payment, PaymentMethod } from "./payment.entity";

export interface PayOrderInput extends Omit<Instrument, "payer"> {
  readonly orderId: string;
  readonly method: PaymentMethod;
  readonly provider?: string;
}

export const PayOrderInput = providerSchema<PayOrderInput>((providers) =>
  defineInput("PayOrderInput", "One attempt to pay an order's total.", {
    orderId: id.describe("The order."),
    method: PaymentMethod.input.describe("How to pay. `paymentOptions` lists the seller's."),
    provider: optional(providers.enum.input).describe("The seller's default if left out."),
    cardToken: optional(line(500)).describe(
      "The provider's token for the card, such as a Stripe PaymentMethod id. Cards need one; never send a card number.",
    ),
    returnUrl: optional(webUrl).describe(
      "Where a payment page or 3-D Secure sends the buyer back to. Without it, 3-D Secure is done with `clientSecret`.",
    ),
    taxId: optional(line(64)).describe(
      "The payer's CPF or CNPJ, where PIX needs one. The buyer's `document` if left out.",
    ),
  }),
);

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

function onlineMethod(method: PaymentMethod): OnlineMethod {
  const online = ONLINE_METHODS.find((known) => known === method);
  if (!online) throw invalidField("input.method", "is one that only staff record, with recordPayment");
  return online;
}

export async function recordAttempt(
  tx: Transaction,
  { orderId, method, provider: named, ...instrument }: PayOrderInput,
): Promise<string> {
  const [order, lines] = await Promise.all([lockOrder(tx, orderId), loadLinesOfOrder(tx, orderId)]);
  const status = orderStatusAt(order, tx.clock.now());
  if (status !== "pending_payment") throw notPayable(status);
  const { tenantId, total: amount, currency } = order;
  const payer = { name: order.buyerName, email: order.buyerEmail, taxId: instrument.taxId ?? order.buyerDocument };
  const request = { method: onlineMethod(method), amount, currency };
  const [, provider] = await Promise.all([
    requireOnSale(tx, lines),
    amount === 0 ? null : chooseProvider(tx, tenantId, { ...request, payer }, named),
  ]);
  return (await openPayment(tx, { ...request, tenantId, orderId: order.id, kind: "sale", provider }, instrument)).id;
}

const failureOf = ({ payment }: PaymentResult): Error | null => failureToStart(payment.provider, payment.declineReason);

export async function payOrder(ctx: Context, input: PayOrderInput, key: string): Promise<PaymentResult> {
  if (input.method.endsWith("_card") && !input.cardToken)
    throw invalidField("input.cardToken", "is required for card payments");
  const order = await loadOrder(ctx, input.orderId);
  if (!order) throw notFound("Order");
  const result = await onceOutside(
    ctx,
    {
      key,
      operation: "payOrder",
      tenantId: order.tenantId,
      input,
      isFailure: (own: PaymentResult) => failureOf(own) !== null,
    },
    {
      begin: (tx) => recordAttempt(tx, input),
      call: advancePayment,
      async finish(tx, paymentId, settle): Promise<PaymentResult> {
        const { payment, order } = await settle(tx);
        if (!order) throw notFound("Order");
        return {
          payment,
          orderStatus: orderStatusAt(order, tx.clock.now()),
          boughtOrder: order.paymentId === paymentId,
        };
      },
    },
  );
  const failure = failureOf(result);
  if (failure) throw failure;
  if (result.boughtOrder || result.orderStatus === "pending_payment") return result;
  throw notPayable(
    result.orderStatus,
    result.payment.status === "approved" ? "; the money taken is being refunded" : "",
  );
}
