import { defineEmail, emailVariable, refused, type Transaction } from "#kernel";
import { loadLinesOfOrder } from "../lines/find-lines";
import { factsOf } from "../orders/line-stock";
import { lockOrder, type Order } from "../orders/order.entity";
import { orderLink } from "../orders/order-links";
import { orderReference } from "../orders/order-reference";
import { tellOfDeals } from "../orders/write-to-buyer";

export const transferDueEmail = defineEmail({
  name: "order_transfer_due",
  description: "Tells a buyer who chose a bank transfer where to send it, and by when.",
  variables: {
    name: emailVariable.text("The buyer's name.", "Ana Mbeki"),
    items: emailVariable.items("What is being kept."),
    total: emailVariable.money("What there is to pay."),
    instructions: emailVariable.text("Where to send the money.", "IBAN PT50 0002 0123 1234 5678 9015 4"),
    reference: emailVariable.text("The order's reference.", "K7Q-2M9-XD4"),
    deadline: emailVariable.time("When the order ends if the money has not been recorded."),
    link: emailVariable.link("Opens the order."),
  },
  wording: {
    en: {
      subject: "Pay your order from {{ sender }}",
      body: "Hello {{ name }},\n\nYour order from {{ sender }} is being kept for you until your bank transfer arrives.",
      labels: {
        total: "Total",
        instructions: "Send to",
        reference: "Quote this reference",
        deadline: "To arrive by",
        link: "Open your order",
      },
      note: "The order is confirmed only once the money has arrived.",
    },
    id: {
      subject: "Bayar pesanan Anda dari {{ sender }}",
      body: "Halo {{ name }},\n\nPesanan Anda dari {{ sender }} kami simpan sampai transfer bank Anda diterima.",
      labels: {
        total: "Total",
        instructions: "Kirim ke",
        reference: "Cantumkan referensi ini",
        deadline: "Diterima sebelum",
        link: "Buka pesanan Anda",
      },
      note: "Pesanan baru dikonfirmasi setelah dana diterima.",
    },
    pt: {
      subject: "Pague seu pedido em {{ sender }}",
      body: "Olá, {{ name }}!\n\nSeu pedido em {{ sender }} está reservado até a sua transferência chegar.",
      labels: {
        total: "Total",
        instructions: "Envie para",
        reference: "Informe esta referência",
        deadline: "Deve chegar até",
        link: "Abrir seu pedido",
      },
      note: "O pedido só é confirmado quando o valor chegar.",
    },
  },
});

/** Marks a new order as one that waits for a bank transfer, and tells its buyer where to send that. */
export async function awaitTransfer(tx: Transaction, orderId: string, instructions: string): Promise<Order> {
  const [order, lines] = await Promise.all([lockOrder(tx, orderId), loadLinesOfOrder(tx, orderId)]);
  const { tenantId, buyerName: name, buyerEmail: to, buyerLocale: locale, total, currency, expiresAt } = order;
  if (total === 0) throw refused("TRANSFER_NOT_OFFERED", "The order is free, so there is nothing to transfer");
  if (lines.some(({ startsAt }) => startsAt && startsAt < expiresAt))
    throw refused("TRANSFER_NOT_OFFERED", "It starts too soon to wait for a bank transfer; pay online");
  order.transferInstructions = instructions;
  const { items, facts, host } = tellOfDeals(tx, order, lines, await factsOf(tx, lines));
  const deadline = { at: expiresAt, timezone: facts[0]?.timezone ?? "UTC" };
  const payment = { total: { amount: total, currency }, instructions, reference: orderReference(order), deadline };
  const values = { name, items, ...payment, link: orderLink(tx, order) };
  await tx.ports.mail.send(tx, transferDueEmail, { tenantId, host, to, locale, values });
  return order;
}
