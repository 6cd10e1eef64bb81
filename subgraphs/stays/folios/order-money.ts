import { describeAmount, refused, sumOf, type Transaction } from "#kernel";
import type { Stay } from "../reservations/stay";
import { postDiscount } from "./adjust-charges";
import { loadPayments } from "./folio.entity";
import { netPayments, postPayment, totalsOf } from "./post-to-folio";

/** What the stay's order paid for it, before any refund. */
export async function paidByOrder(tx: Transaction, { folio }: Stay): Promise<number> {
  return (await loadPayments(tx, folio.id)).find(({ method }) => method === "online")?.amount ?? 0;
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

/** An order's refund that leaves the stay as it is. It first pays out what the guest is owed; the rest is a discount. */
export async function creditFromOrder(tx: Transaction, stay: Stay, refunded: number): Promise<void> {
  const amount = Math.min(refunded, await leftOfOrder(tx, stay));
  const { balance, unposted } = await totalsOf(tx, stay);
  const discount = amount - Math.max(0, -(balance + unposted));
  if (discount > 0) await postDiscount(tx, stay, "Refunded through the order", discount);
  await postOrderRefund(tx, stay, amount);
}

/** The money is back with the hotel, so the folio opens again with a credit for the guest. */
export async function undoOrderRefund(tx: Transaction, stay: Stay, refunded: number): Promise<void> {
  const amount = Math.min(refunded, (await paidByOrder(tx, stay)) - (await leftOfOrder(tx, stay)));
  if (amount === 0) return;
  stay.folio.status = "open";
  await postPayment(tx, stay, { method: "online", amount, reference: `Failed refund of ${stay.reservation.orderId}` });
}

/** Only while the folio still has the credit that the failure left. */
export async function repeatOrderRefund(tx: Transaction, stay: Stay, refunded: number): Promise<void> {
  const amount = Math.min(refunded, await leftOfOrder(tx, stay));
  const { balance, unposted } = await totalsOf(tx, stay);
  const owed = Math.max(0, -(balance + unposted));
  if (amount > owed)
    throw refused(
      "REFUND_NOT_ALLOWED",
      `The hotel now owes only ${describeAmount(owed, stay.folio.currency)} on ${stay.reservation.ref}`,
      { ticketId: stay.reservation.orderLineId, mostAllowed: owed },
    );
  await postOrderRefund(tx, stay, amount);
}
