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
