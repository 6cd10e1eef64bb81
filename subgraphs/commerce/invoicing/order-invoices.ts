import { type BillingDetails, conflict, notFound, ownedOrNotFound, type Transaction } from "#kernel";
import { manageOrders, orderBuyer, visibleOrder } from "../orders/find-orders";
import { loadOrder, lockOrder, type Order, orderStatusAt } from "../orders/order.entity";
import { postMoney } from "../postings/post-money";
import { type Billed, findBilled, stagesOf } from "./find-bills";
import { issueStages } from "./issue-bills";

/** It will never be paid. */
export function hasLapsed(order: Order, now: Date): boolean {
  return ["expired", "cancelled"].includes(orderStatusAt(order, now));
}

export async function setOrderBilling(tx: Transaction, id: string, details: BillingDetails | null): Promise<Order> {
  const order = await visibleOrder(tx, id);
  if (!order) throw notFound("Order");
  const refusal = !orderBuyer.allows(tx.actor, order) && manageOrders.refusal(tx.actor);
  if (refusal) throw refusal;
  if (hasLapsed(order, tx.clock.now()))
    throw conflict("ORDER_INVALID_STATE", "The order was not paid, so it gets no invoice");
  await tx.ports.invoices.setBilling(tx, { tenantId: order.tenantId, subjectId: order.id, branch: null }, details);
  return order;
}

/** Returns the ids of all of the order's documents. */
export async function invoiceOrderNow(tx: Transaction, id: string): Promise<readonly string[]> {
  const { id: orderId, tenantId } = ownedOrNotFound(tx.actor, await loadOrder(tx, id), "Order");
  const { paidAt, paid } = await lockOrder(tx, orderId);
  if (!paidAt) throw conflict("ORDER_INVALID_STATE", "The order has not been paid");
  // The job that posts past sales may not have reached it.
  if (paid === null) await postMoney(tx, { tenantId, orderId, lineId: null }, { isPast: true });
  await issueStages(tx, [stagesOf((await findBilled(tx, orderId)) as Billed)]);
  return tx.ports.invoices.idsOf(tx, orderId);
}
