import { defineLoader, describeAmount, type Loader, refused, sql, sumOf, type Transaction } from "#kernel";
import type { Stay } from "../reservations/stay";
import { postDiscount, withdrawDiscounts } from "./adjust-charges";
import { hasDeskRefunded, owedByOrder } from "./credit-owed";
import { CHARGED, loadPayments, PAID, UNPOSTED } from "./folio.entity";
import { netPayments, postPayment, totalsOf } from "./post-to-folio";

const FAILED_REFUND = "Failed refund of";
const ORDER_DISCOUNT = "Refunded through the order";

/** What the stay's order paid for it, before any refund. */
export async function paidByOrder(tx: Transaction, { folio }: Stay): Promise<number> {
  const online = (await loadPayments(tx, folio.id)).filter(({ method }) => method === "online");
  return sumOf(online, ({ amount, reference }) => (amount > 0 && !reference?.startsWith(FAILED_REFUND) ? amount : 0));
}

/** By a booking's id, which is its order line's if it has one. It counts the nights that are still to be posted. */
export const owedForStay: Loader<number> = defineLoader(async (ctx, ids) => {
  const rows = await ctx.rows<{ id: string; owed: number }>(sql`
    select coalesce(order_line_id, reservations.id) as id, ${CHARGED} + ${UNPOSTED} - ${PAID} as owed
    from stays.reservations join stays.folios on folios.reservation_id = reservations.id
    where order_line_id = any(${ids}::uuid[]) or order_line_id is null and reservations.id = any(${ids}::uuid[])`);
  return new Map(rows.map(({ id, owed }) => [id, owed]));
}, 0);

export async function payFromOrder(tx: Transaction, stay: Stay, amount: number): Promise<void> {
  await postPayment(tx, stay, { method: "online", amount, reference: stay.reservation.orderId });
}

/** What the order paid and has not taken back. */
export async function leftOfOrder(tx: Transaction, stay: Stay): Promise<number> {
  return (await netPayments(tx, stay)).get("online") ?? 0;
}

/** The order knows nothing of what the desk gave back by transfer, so only the folio can stop a second refund of it. */
export async function postOrderRefund(tx: Transaction, stay: Stay, amount: number): Promise<void> {
  if (amount === 0) return;
  const { reservation, folio } = stay;
  const held = sumOf([...(await netPayments(tx, stay))], ([method, paid]) => (method === "city_ledger" ? 0 : paid));
  if (amount > held)
    throw refused(
      "REFUND_NOT_ALLOWED",
      `The hotel has already given back part of ${reservation.ref}, and holds only ${describeAmount(held, folio.currency)} of it`,
      { ticketId: reservation.orderLineId, mostAllowed: held },
    );
  await postPayment(tx, stay, { method: "online", amount: -amount, reference: reservation.orderId });
}

/** An order's refund that leaves the stay as it is. It first pays out the guest's credit, unless the order already owes that. The rest is a discount. */
export async function creditFromOrder(tx: Transaction, stay: Stay, refunded: number): Promise<void> {
  const amount = Math.min(refunded, await leftOfOrder(tx, stay));
  const { balance, unposted } = await totalsOf(tx, stay);
  const discount = amount - Math.max(0, -(balance + unposted) - (await owedByOrder(tx, stay)));
  if (discount > 0) await postDiscount(tx, stay, ORDER_DISCOUNT, discount);
  await postOrderRefund(tx, stay, amount);
}

/** The money is back with the hotel, so the folio opens again with a credit for the guest. */
export async function undoOrderRefund(tx: Transaction, stay: Stay, refunded: number): Promise<void> {
  const amount = Math.min(refunded, (await paidByOrder(tx, stay)) - (await leftOfOrder(tx, stay)));
  if (amount === 0) return;
  stay.folio.status = "open";
  await postPayment(tx, stay, { method: "online", amount, reference: `${FAILED_REFUND} ${stay.reservation.orderId}` });
}

/** The money is the hotel's after all, as when a lost dispute is won, so what it took off the stay is charged again. */
export async function reverseOrderRefund(tx: Transaction, stay: Stay, refunded: number): Promise<void> {
  await undoOrderRefund(tx, stay, refunded);
  await withdrawDiscounts(tx, stay, ORDER_DISCOUNT, refunded - (await owedByOrder(tx, stay)));
}

/** Not once the desk has paid out the credit that the failure left, or the folio has closed without it. */
export async function repeatOrderRefund(tx: Transaction, stay: Stay, refunded: number): Promise<void> {
  const amount = Math.min(refunded, await leftOfOrder(tx, stay));
  const { balance, unposted } = await totalsOf(tx, stay);
  const owed = Math.max(0, -(balance + unposted));
  if (amount > owed && (stay.folio.status === "closed" || (await hasDeskRefunded(tx, stay))))
    throw refused(
      "REFUND_NOT_ALLOWED",
      `The hotel now owes only ${describeAmount(owed, stay.folio.currency)} on ${stay.reservation.ref}`,
      { ticketId: stay.reservation.orderLineId, mostAllowed: owed },
    );
  await postOrderRefund(tx, stay, amount);
}
