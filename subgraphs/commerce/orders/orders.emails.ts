import { defineEmail, emailVariable } from "#kernel";

export const orderPaidEmail = defineEmail({
  name: "order_paid",
  description: "Confirms an order. It has the link that opens the order and its tickets, and a calendar file.",
  variables: {
    name: emailVariable.text("The buyer's name.", "Ana Mbeki"),
    items: emailVariable.items("What was bought."),
    service_fee: emailVariable.money("The service fee, if there is one.", 5000),
    total: emailVariable.money("What was paid.", 130_000),
    link: emailVariable.link("Opens the order."),
  },
  wording: {
    en: {
      subject: "Your order from {{ sender }}",
      body: "Hello {{ name }},\n\nYour order from {{ sender }} is confirmed.",
      labels: { service_fee: "Service fee", total: "Total", link: "Open your order" },
      note: "The link opens your order and its tickets, so keep it to yourself.",
    },
    id: {
      subject: "Pesanan Anda dari {{ sender }}",
      body: "Halo {{ name }},\n\nPesanan Anda dari {{ sender }} telah dikonfirmasi.",
      labels: { service_fee: "Biaya layanan", total: "Total", link: "Buka pesanan Anda" },
      note: "Tautan ini membuka pesanan dan tiket Anda, jadi jangan dibagikan.",
    },
    pt: {
      subject: "Seu pedido em {{ sender }}",
      body: "Olá, {{ name }}!\n\nSeu pedido em {{ sender }} está confirmado.",
      labels: { service_fee: "Taxa de serviço", total: "Total", link: "Abrir seu pedido" },
      note: "O link abre seu pedido e seus ingressos, por isso não o compartilhe.",
    },
  },
});

export const orderCancelledEmail = defineEmail({
  name: "order_cancelled",
  description: "Lines of a paid order are cancelled. Its calendar file cancels the events that the confirmation added.",
  variables: {
    name: emailVariable.text("The buyer's name.", "Ana Mbeki"),
    items: emailVariable.items("What is cancelled."),
    refund: emailVariable.money("What goes back to the buyer. Empty for a free order."),
    link: emailVariable.link("Opens the order."),
  },
  wording: {
    en: {
      subject: "Cancellation in your order from {{ sender }}",
      body: "Hello {{ name }},\n\nThe following is cancelled in your order from {{ sender }}.",
      labels: { refund: "To be refunded", link: "Open your order" },
    },
    id: {
      subject: "Pembatalan pada pesanan Anda dari {{ sender }}",
      body: "Halo {{ name }},\n\nItem berikut pada pesanan Anda dari {{ sender }} telah dibatalkan.",
      labels: { refund: "Pengembalian dana", link: "Buka pesanan Anda" },
    },
    pt: {
      subject: "Cancelamento no seu pedido em {{ sender }}",
      body: "Olá, {{ name }}!\n\nOs itens abaixo foram cancelados no seu pedido em {{ sender }}.",
      labels: { refund: "Valor a reembolsar", link: "Abrir seu pedido" },
    },
  },
});
