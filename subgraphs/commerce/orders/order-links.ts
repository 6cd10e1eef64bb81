import { type Context, storedSpelling } from "#kernel";
import { orderSettings } from "../settings";
import { loadOrder, type Order } from "./order.entity";

const PREFIX = "foyer_order_";
const UUID_LENGTH = 36;

type Linked = Pick<Order, "id" | "linkVersion">;

/** The first version signs the id alone, as 0.1.0 did. */
function signedText({ id, linkVersion }: Linked): string {
  return linkVersion ? `${id} ${linkVersion}` : id;
}

/** Derived and never stored, so the database alone opens no order. */
export function orderToken(ctx: Context, order: Linked): string {
  return `${PREFIX}${order.id}_${ctx.vault.sign("order-link", signedText(order))}`;
}

function isTokenOf(ctx: Context, order: Linked, token: string): boolean {
  const head = `${PREFIX}${order.id}_`;
  return token.startsWith(head) && ctx.vault.verifies("order-link", signedText(order), token.slice(head.length));
}

export async function openOrderLink(ctx: Context, token: string, email?: string): Promise<Order | null> {
  const order =
    token.startsWith(PREFIX) && (await loadOrder(ctx, token.slice(PREFIX.length, PREFIX.length + UUID_LENGTH)));
  if (!order || !isTokenOf(ctx, order, token)) return null;
  if (email === undefined) return order;
  // A "+" that was not escaped in the query string arrives as a space, which no address has.
  return storedSpelling(email.trim().replaceAll(" ", "+")).normalize("NFC") === order.buyerEmail ? order : null;
}

export function orderLink(ctx: Context, order: Order): string {
  const template =
    orderSettings.of(ctx).orderLinkTemplate ?? `${ctx.settings.publicUrl}/v1/orders/{id}?token={token}&email={email}`;
  return template
    .replaceAll("{id}", order.id)
    .replaceAll("{token}", orderToken(ctx, order))
    .replaceAll("{email}", encodeURIComponent(order.buyerEmail));
}
