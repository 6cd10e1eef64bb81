import {
  type Context,
  conflict,
  defineInput,
  flag,
  gone,
  HOUR,
  id,
  invalidField,
  later,
  line,
  type Managed,
  notFound,
  ONLINE_METHODS,
  type OnlineMethod,
  onceOutside,
  optional,
  refused,
  type Transaction,
  webUrl,
} from "#kernel";
import { providerSchema } from "#kernel/graphql";
import { balanceOf } from "../balances/find-balance";
import { paidOf } from "../balances/line-money";
import { takeUpDeposit } from "../balances/payment-settings";
import { changeToPay } from "../changes/pay-for-change";
import { loadLinesOfOrder } from "../lines/find-lines";
import { bookingIdOf, type OrderLine } from "../lines/line.entity";
import { factsOf, holdsOf } from "../orders/line-stock";
import { loadOrder, lockOrder, type Order, type OrderStatus, orderStatusAt } from "../orders/order.entity";
import { chooseProvider, usableProviders } from "../providers/choose-provider";
import { loadAccountsOfTenant } from "../providers/provider-account.entity";
import { tooLateToPay } from "../terms/too-late-to-pay";
import { advancePayment, failureToStart } from "./advance-payment";
import { type Instrument, loadPayment, openPayment, type Payment, PaymentMethod } from "./payment.entity";

export interface PayOrderInput extends Omit<Instrument, "payer"> {
  readonly orderId: string;
  readonly method: PaymentMethod;
  readonly provider?: string;
  readonly deposit?: boolean;
  readonly changeId?: string;
}

export const PayOrderInput = providerSchema<PayOrderInput>((providers) =>
  defineInput("PayOrderInput", "One attempt to pay an order's balance, or its deposit.", {
    orderId: id.describe("The order."),
    method: PaymentMethod.input.describe("How to pay. `paymentOptions` lists the seller's."),
    provider: optional(providers.enum.input).describe("The seller's default if left out."),
    deposit: optional(flag).describe("True to pay only the order's `deposit` for now."),
    changeId: optional(id).describe(
      "Pays what its `pendingChange` has `due`, in place of its balance. An order with no balance needs none.",
    ),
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

const TIME_TO_PAY_BALANCE = HOUR;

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
  const tooLate = await tooLateToPay(tx, lines, "begins");
  if (tooLate) throw tooLate;
}

/** What the seller has called off stays in its order until it is refunded, and must take no more money. */
async function requireGoingAhead(tx: Transaction, lines: readonly OrderLine[]): Promise<void> {
  const live = lines.filter(({ cancelledAt }) => !cancelledAt);
  const facts = await factsOf(tx, live);
  const off = live.find((line) => facts.get(bookingIdOf(line))?.calledOff);
  if (off)
    throw conflict("INVENTORY_UNAVAILABLE", `${off.description} is called off; return it before paying the rest`);
}

function onlineMethod(method: PaymentMethod): OnlineMethod {
  const online = ONLINE_METHODS.find((known) => known === method);
  if (!online) throw invalidField("input.method", "is one that only staff record, with recordPayment");
  return online;
}

/** What a locked order can take now. Throws if that is nothing, unless the order is free and still to be confirmed. */
export async function payableOf(tx: Transaction, order: Order, lines: readonly OrderLine[]): Promise<number> {
  const status = orderStatusAt(order, tx.clock.now());
  const balance = await balanceOf(tx, order);
  if (status === "pending_payment") await requireOnSale(tx, lines);
  else if (balance === 0) throw notPayable(status);
  else await requireGoingAhead(tx, lines);
  return balance;
}

async function restOfDeposit(tx: Transaction, order: Managed<Order>, lines: readonly OrderLine[]): Promise<number> {
  const deposit = order.paidAt ? null : await takeUpDeposit(tx, order, lines);
  if (deposit === null || deposit <= paidOf(order))
    throw refused("DEPOSIT_NOT_OFFERED", "This order takes no deposit; pay its balance");
  return deposit - paidOf(order);
}

export async function recordAttempt(
  tx: Transaction,
  { orderId, method, provider: named, deposit, changeId, ...instrument }: PayOrderInput,
): Promise<string> {
  const [order, lines] = await Promise.all([lockOrder(tx, orderId), loadLinesOfOrder(tx, orderId)]);
  const { tenantId, currency } = order;
  const payer = { name: order.buyerName, email: order.buyerEmail, taxId: instrument.taxId ?? order.buyerDocument };
  const online = onlineMethod(method);
  const change = await changeToPay(tx, order, changeId);
  const [balance, usable] = await Promise.all([
    change ? change.due : payableOf(tx, order, lines),
    named ? [] : usableProviders(tx, tenantId),
  ]);
  const request = { method: online, amount: deposit ? await restOfDeposit(tx, order, lines) : balance, currency };
  const provider =
    request.amount === 0 ? null : await chooseProvider(tx, tenantId, { ...request, payer }, named ?? usable);
  const expiresAt = change?.expiresAt ?? (order.paidAt && later(tx.clock.now(), TIME_TO_PAY_BALANCE));
  const payment = {
    ...request,
    tenantId,
    orderId: order.id,
    kind: "sale",
    provider,
    expiresAt,
    changeId: change?.id ?? null,
  } as const;
  return (await openPayment(tx, payment, instrument)).id;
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
      async call(own, paymentId) {
        // Advancing reads these one after another, so asking now has them share a round trip.
        await Promise.all([
          loadPayment(own, paymentId),
          loadOrder(own, order.id),
          loadAccountsOfTenant(own, order.tenantId),
        ]);
        return advancePayment(own, paymentId);
      },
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
  const { changeId, status, shares } = result.payment;
  if (changeId && status === "approved" && !shares?.length)
    throw gone(
      "HOLD_EXPIRED",
      "The change could no longer be made, so the booking stands as it was; the money taken is being refunded",
    );
  const isForBalance = Boolean(result.payment.expiresAt || result.payment.shares?.length);
  if (result.boughtOrder || isForBalance || result.orderStatus === "pending_payment") return result;
  throw notPayable(
    result.orderStatus,
    result.payment.status === "approved" ? "; the money taken is being refunded" : "",
  );
}
