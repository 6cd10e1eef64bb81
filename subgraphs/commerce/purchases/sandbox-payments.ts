import { type Context, notFound, type Transaction } from "#kernel";
import { loadLinesOfOrder } from "../lines/find-lines";
import { loadOrder, type OrderStatus, orderStatusAt } from "../orders/order.entity";
import { lockPayment } from "../payments/lock-payment";
import { loadPayment, type Payment } from "../payments/payment.entity";
import { settlePayment } from "../payments/settle-payment";

export interface SandboxPayment extends Pick<Payment, "id" | "status" | "amount" | "currency"> {
  readonly items: readonly string[];
  readonly orderStatus: OrderStatus;
  /** Kept only until the payment is settled. */
  readonly returnUrl?: string;
}

/** Only the mock gateway's pages, and so only a sandbox tenant's. */
export async function findSandboxPayment(ctx: Context, id: string): Promise<SandboxPayment | null> {
  const payment = await loadPayment(ctx, id);
  const order =
    payment?.provider === "mock_gateway" &&
    payment.method === "payment_page" &&
    (await loadOrder(ctx, payment.orderId ?? ""));
  if (!order) return null;
  const items = (await loadLinesOfOrder(ctx, order.id)).map((line) => line.description);
  const { status, amount, currency, sealedInstrument } = payment;
  const returnUrl = sealedInstrument ? JSON.parse(ctx.vault.open(sealedInstrument)).returnUrl : undefined;
  return {
    id: payment.id,
    status,
    amount,
    currency,
    items,
    returnUrl,
    orderStatus: orderStatusAt(order, ctx.clock.now()),
  };
}

/** Takes effect as a provider's word would, so paying too late ends in an automatic refund. */
export async function decideSandboxPayment(
  tx: Transaction,
  id: string,
  approve: boolean,
): Promise<SandboxPayment | null> {
  const [before, payment] = await Promise.all([findSandboxPayment(tx, id), loadPayment(tx, id)]);
  if (!before || !payment) throw notFound("Payment");
  await settlePayment(
    tx,
    await lockPayment(tx, payment),
    approve ? { status: "approved" } : { status: "denied", reason: "card_declined" },
  );
  const after = await findSandboxPayment(tx, id);
  return after && { ...after, returnUrl: before.returnUrl };
}
