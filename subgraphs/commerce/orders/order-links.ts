import { type Context, isSameSecret, storedSpelling } from "#kernel";
import { loadOrder, type Order } from "./order.entity";

const PREFIX = "foyer_order_";
const UUID_LENGTH = 36;

/** Derived and never stored, so the database alone opens no order. The first version signs the id alone, as 0.1.0 did. */
export function orderToken(ctx: Context, { id, linkVersion }: Pick<Order, "id" | "linkVersion">): string {
  return `${PREFIX}${id}_${ctx.vault.sign("order-link", linkVersion ? `${id} ${linkVersion}` : id)}`;
}

export async function openOrderLink(ctx: Context, token: string, email?: string): Promise<string | null> {
  const order =
    token.startsWith(PREFIX) && (await loadOrder(ctx, token.slice(PREFIX.length, PREFIX.length + UUID_LENGTH)));
  if (!order || !isSameSecret(token, orderToken(ctx, order))) return null;
  if (email === undefined) return order.id;
  // A "+" that was not escaped in the query string arrives as a space, which no address has.
  return storedSpelling(email.trim().replaceAll(" ", "+")).normalize("NFC") === order.buyerEmail ? order.id : null;
}

export function orderLink(ctx: Context, order: Order): string {
  const template =
    ctx.settings.orderLinkTemplate ?? `${ctx.settings.publicUrl}/v1/orders/{id}?token={token}&email={email}`;
  return template
    .replaceAll("{id}", order.id)
    .replaceAll("{token}", orderToken(ctx, order))
    .replaceAll("{email}", encodeURIComponent(order.buyerEmail));
}
