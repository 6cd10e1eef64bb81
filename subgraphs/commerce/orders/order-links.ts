import { type Context, isSameSecret } from "#kernel";
import { loadOrder, type Order } from "./order.entity";

const PREFIX = "foyer_order_";
const UUID_LENGTH = 36;

/** Derived and never stored, so the database alone opens no order. */
export function orderToken(ctx: Context, orderId: string): string {
  return `${PREFIX}${orderId}_${ctx.vault.sign("order-link", orderId)}`;
}

export async function openOrderLink(ctx: Context, token: string, email?: string): Promise<string | null> {
  const orderId = token.slice(PREFIX.length, PREFIX.length + UUID_LENGTH);
  if (!isSameSecret(token, orderToken(ctx, orderId))) return null;
  if (email === undefined) return orderId;
  // A "+" that was not escaped in the query string arrives as a space, which no address has.
  const given = email.trim().normalize("NFC").toLowerCase().replaceAll(" ", "+");
  return (await loadOrder(ctx, orderId))?.buyerEmail === given ? orderId : null;
}

export function orderLink(ctx: Context, order: Order): string {
  const template =
    ctx.settings.orderLinkTemplate ?? `${ctx.settings.publicUrl}/v1/orders/{id}?token={token}&email={email}`;
  return template
    .replaceAll("{id}", order.id)
    .replaceAll("{token}", orderToken(ctx, order.id))
    .replaceAll("{email}", encodeURIComponent(order.buyerEmail));
}
