import { type Context, describeAmount, type Transaction } from "#kernel";
import type { AttentionMatter } from "../../commerce/port";
import type { Stay } from "../reservations/stay";
import { loadPayments } from "./folio.entity";

/** The part of the folio's credit that is a refund which its order has yet to pay. */
export async function owedByOrder(ctx: Context, { reservation: { orderId, orderLineId } }: Stay): Promise<number> {
  return orderId && orderLineId ? ctx.ports.orders.owedBackFor(ctx, orderId, orderLineId) : 0;
}

export async function hasDeskRefunded(ctx: Context, { folio }: Stay): Promise<boolean> {
  return (await loadPayments(ctx, folio.id)).some(({ amount, method }) => amount < 0 && method !== "online");
}

function creditMatter({ folio }: Stay): AttentionMatter {
  return { tenantId: folio.tenantId, kind: "credit_owed", key: folio.id };
}

export function forgetCredit(tx: Transaction, stay: Stay): Promise<void> {
  return tx.ports.attention.clear(tx, creditMatter(stay));
}

/** A finished stay's credit is money that only the desk can give back, so it is before staff until they have. */
export async function noteCredit(tx: Transaction, stay: Stay, credit: number): Promise<void> {
  const { reservation, folio } = stay;
  const { ref, orderId, orderLineId } = reservation;
  const byOrder = await owedByOrder(tx, stay);
  if (byOrder > Math.max(0, credit) && (credit === 0 || (await hasDeskRefunded(tx, stay))))
    tx.ports.orders.reviewOwedRefunds(tx, String(orderId), String(orderLineId));
  const listed = byOrder + (credit > 0 && orderLineId ? await tx.ports.orders.creditOfDropped(tx, orderLineId) : 0);
  if (credit <= listed) return forgetCredit(tx, stay);
  const summary = `The guest of ${ref} is owed ${describeAmount(credit - listed, folio.currency)} on folio ${folio.number}`;
  return tx.ports.attention.raise(tx, { ...creditMatter(stay), summary, subjectId: folio.id, orderId });
}

/** For money that the desk has given back itself. */
export async function tellOfRefund(tx: Transaction, { reservation }: Stay, refund: number): Promise<void> {
  if (refund > 0)
    await tx.ports.lines.tell(tx, reservation.orderLineId ?? reservation.id, { what: "refunded", refund });
}
