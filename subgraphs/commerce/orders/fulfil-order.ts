import { gone, type Transaction } from "#kernel";
import { closeOrder } from "./close-order";
import { loadLinesOfOrder, type Order, type OrderLine, orderStatusAt, setOrderStatus } from "./order.entity";
import { holdsOf } from "./order-holds";
import { sendConfirmation } from "./write-to-buyer";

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
  const lines = await loadLinesOfOrder(tx, order.id);
  if (orderStatusAt(order, tx.clock.now()) === "expired" || !(await confirmHolds(tx, order, lines))) {
    await closeOrder(tx, order);
    return false;
  }
  order.paymentId = paymentId;
  order.paidAt = tx.clock.now();
  setOrderStatus(tx, order, "paid");
  await sendConfirmation(tx, order, lines);
  return true;
}
