import { describeAmount, gone, type Transaction } from "#kernel";
import { closeOrder } from "./close-order";
import { loadLinesOfOrder, type Order, type OrderLine, orderStatusAt, setOrderStatus } from "./order.entity";
import { holdsOf } from "./order-holds";
import { orderLink } from "./order-links";

async function sendConfirmation(
  tx: Transaction,
  order: Order,
  lines: readonly OrderLine[],
  seller?: string,
): Promise<void> {
  const show = (amount: number): string => describeAmount(amount, order.currency);
  const text = [
    `Hello ${order.buyerName},`,
    "",
    `Your order from ${seller} is paid.`,
    "",
    ...lines.map(({ description, amount }) => `${description}: ${show(amount)}`),
    `Service fee: ${show(order.serviceFee)}`,
    `Total: ${show(order.total)}`,
    "",
    "This link opens your order and its tickets, so keep it to yourself:",
    orderLink(tx, order),
    "",
  ].join("\n");
  await tx.ports.mail.send(tx, {
    tenantId: order.tenantId,
    to: order.buyerEmail,
    subject: `Your order from ${seller}`,
    text,
  });
}

async function confirmHolds(tx: Transaction, order: Order, lines: readonly OrderLine[]): Promise<boolean> {
  const sale = {
    orderId: order.id,
    customerId: order.customerId,
    buyer: { name: order.buyerName, email: order.buyerEmail },
  };
  const refusal = await tx.tentatively(async (own) => {
    for (const { inventory, holdId } of holdsOf(own, lines)) {
      if (!(await inventory.confirm(own, holdId, sale))) throw gone("HOLD_EXPIRED", "The stock is no longer held");
    }
  });
  return refusal === undefined;
}

/** Spends an approved payment on a locked order. Returns false if there is nothing left for it to buy. */
export async function fulfilOrder(tx: Transaction, order: Order, paymentId: string): Promise<boolean> {
  if (order.status !== "pending_payment") return false;
  const [lines, seller] = await Promise.all([
    loadLinesOfOrder(tx, order.id),
    tx.ports.tenants.find(tx, order.tenantId),
  ]);
  if (orderStatusAt(order, tx.clock.now()) === "expired" || !(await confirmHolds(tx, order, lines))) {
    await closeOrder(tx, order);
    return false;
  }
  order.paymentId = paymentId;
  order.paidAt = tx.clock.now();
  setOrderStatus(tx, order, "paid");
  await sendConfirmation(tx, order, lines, seller?.name);
  return true;
}
