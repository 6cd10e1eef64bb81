import { type Context, notFound, SECOND, sql, withAsciiDomain } from "#kernel";
import { loadOrder, type Order, orderStatusAt } from "../orders/order.entity";
import { callProvider } from "../providers/connect-provider";
import type { Charge, ChargeOutcome, Provider } from "../providers/provider";
import { loadPayment, type Payment } from "./payment.entity";

/** The same for every try, as a provider's idempotency demands. */
function chargeFor(ctx: Context, payment: Payment, order: Order, sealedInstrument: string): Charge {
  return {
    ...JSON.parse(ctx.vault.open(sealedInstrument)),
    paymentId: payment.id,
    orderId: order.id,
    method: payment.method,
    amount: payment.amount,
    currency: payment.currency,
    payer: { name: order.buyerName, email: withAsciiDomain(order.buyerEmail), document: order.buyerDocument },
    expiresAt: order.expiresAt,
    secondsToPay: Math.ceil((order.expiresAt.getTime() - payment.createdAt.getTime()) / SECOND),
  };
}

async function startCharge(ctx: Context, provider: Provider, charge: Charge): Promise<ChargeOutcome> {
  const prepared = await provider.prepare(charge);
  if (!("reference" in prepared)) return prepared;
  // Only the first reference on record is ever confirmed, however many tries prepared one.
  const recorded = await ctx.row<{ reference: string }>(sql`
    update commerce.payments set reference = coalesce(reference, ${prepared.reference})
    where id = ${charge.paymentId} returning reference`);
  return provider.confirm(recorded?.reference ?? prepared.reference, charge);
}

/**
 * Takes an attempt as far as the provider lets it, from wherever it was left. Returns null if it is already
 * settled. It never starts taking money for an order that can no longer be paid.
 */
export async function advancePayment(ctx: Context, paymentId: string): Promise<ChargeOutcome | null> {
  const payment = await loadPayment(ctx, paymentId);
  const order = payment && (await loadOrder(ctx, payment.orderId));
  if (!payment || !order) throw notFound("Payment");
  const { provider: name, reference, sealedInstrument } = payment;
  if (!sealedInstrument) return null;
  if (!name) return { status: "approved" };

  const payable = orderStatusAt(order, ctx.clock.now()) === "pending_payment";
  const charge = chargeFor(ctx, payment, order, sealedInstrument);
  return callProvider(ctx, payment.tenantId, name, async (provider) => {
    if (!reference) return payable ? startCharge(ctx, provider, charge) : { status: "denied", reason: "order_closed" };
    const known = await provider.inspect(reference);
    if (known && (payable || known.status !== "pending")) return known;
    return payable ? provider.confirm(reference, charge) : provider.withdraw(reference);
  });
}
