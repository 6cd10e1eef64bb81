import type { Transaction } from "#kernel";
import type { Order, OrderLine } from "./order.entity";
import { orderLink } from "./order-links";
import { orderPaidEmail } from "./orders.emails";

export async function sendConfirmation(tx: Transaction, order: Order, lines: readonly OrderLine[]): Promise<void> {
  const { currency, serviceFee } = order;
  await tx.ports.mail.send(tx, orderPaidEmail, {
    tenantId: order.tenantId,
    to: order.buyerEmail,
    values: {
      name: order.buyerName,
      items: lines.map(({ description, amount }) => ({ name: description, price: { amount, currency } })),
      service_fee: serviceFee > 0 ? { amount: serviceFee, currency } : null,
      total: { amount: order.total, currency },
      link: orderLink(tx, order),
    },
  });
}
