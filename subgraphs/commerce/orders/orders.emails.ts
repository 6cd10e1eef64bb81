import { defineEmail, emailVariable } from "#kernel";

export const orderPaidEmail = defineEmail({
  name: "order_paid",
  description: "Confirms an order. It has the link that opens the order and its tickets, and a calendar file.",
  variables: {
    name: emailVariable.text("The buyer's name.", "Ana Mbeki"),
    items: emailVariable.items("What was bought, with its taxes and terms, less what has since been cancelled."),
    cancelled: emailVariable.text("When it is sent again: what has since been cancelled.", "Winter Jazz, A-13"),
    service_fee: emailVariable.money("The service fee, if there is one.", 5000),
    total: emailVariable.money("What was paid.", 130_000),
    balance: emailVariable.money("What is still to be paid, if anything.", 70_000),
    balance_due_at: emailVariable.time("When that is due."),
    paid_at: emailVariable.time("When it is sent again: when the order was paid."),
    refunded: emailVariable.money("When it is sent again: all that has been refunded, if anything.", 25_000),
    reference: emailVariable.text("The order's reference.", "K7Q-2M9-XD4"),
    link: emailVariable.link("Opens the order."),
  },
  wording: {
    en: {
      subject: "Your order from {{ sender }}",
      body: "Hello {{ name }},\n\nYour order from {{ sender }} is confirmed.",
      labels: {
        cancelled: "Cancelled",
        service_fee: "Service fee",
        total: "Total paid",
        balance: "Still to pay",
        balance_due_at: "Due by",
        paid_at: "Paid on",
        refunded: "Refunded so far",
        reference: "Order reference",
        link: "Open your order",
      },
      note: "The link opens your order and its tickets, so keep it to yourself.",
    },
    id: {
      subject: "Pesanan Anda dari {{ sender }}",
      body: "Halo {{ name }},\n\nPesanan Anda dari {{ sender }} telah dikonfirmasi.",
      labels: {
        cancelled: "Dibatalkan",
        service_fee: "Biaya layanan",
        total: "Total dibayar",
        balance: "Sisa pembayaran",
        balance_due_at: "Jatuh tempo",
        paid_at: "Dibayar pada",
        refunded: "Sudah dikembalikan",
        reference: "Referensi pesanan",
        link: "Buka pesanan Anda",
      },
      note: "Tautan ini membuka pesanan dan tiket Anda, jadi jangan dibagikan.",
    },
    pt: {
      subject: "Seu pedido em {{ sender }}",
      body: "Olá, {{ name }}!\n\nSeu pedido em {{ sender }} está confirmado.",
      labels: {
        cancelled: "Cancelado",
        service_fee: "Taxa de serviço",
        total: "Total pago",
        balance: "Saldo a pagar",
        balance_due_at: "Vencimento",
        paid_at: "Pago em",
        refunded: "Já reembolsado",
        reference: "Referência do pedido",
        link: "Abrir seu pedido",
      },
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
    called_off: emailVariable.text("Set if the seller called it off.", "yes"),
    message: emailVariable.text("The seller's own words about that, if it gave any.", "The singer is ill."),
    refund: emailVariable.money(
      "What goes back to the buyer. Empty for a free order, for a payment that their bank took back, and when it is sent again.",
    ),
    balance: emailVariable.money("What is still to be paid, if anything, such as a cancellation fee.", 70_000),
    refunded: emailVariable.money("When it is sent again: all that has been refunded, if anything.", 25_000),
    link: emailVariable.link("Opens the order."),
  },
  wording: {
    en: {
      subject: "Cancellation in your order from {{ sender }}",
      body: "Hello {{ name }},\n\n{% if called_off %}We are sorry: this has been called off. {% endif %}The following is cancelled in your order from {{ sender }}.{% if message %}\n\n{{ message }}{% endif %}",
      labels: {
        refund: "To be refunded",
        balance: "Still to pay",
        refunded: "Refunded so far",
        link: "Open your order",
      },
    },
    id: {
      subject: "Pembatalan pada pesanan Anda dari {{ sender }}",
      body: "Halo {{ name }},\n\n{% if called_off %}Mohon maaf, jadwal ini ditiadakan. {% endif %}Item berikut pada pesanan Anda dari {{ sender }} telah dibatalkan.{% if message %}\n\n{{ message }}{% endif %}",
      labels: {
        refund: "Pengembalian dana",
        balance: "Sisa pembayaran",
        refunded: "Sudah dikembalikan",
        link: "Buka pesanan Anda",
      },
    },
    pt: {
      subject: "Cancelamento no seu pedido em {{ sender }}",
      body: "Olá, {{ name }}!\n\n{% if called_off %}Lamentamos: isto não vai mais acontecer. {% endif %}Os itens abaixo foram cancelados no seu pedido em {{ sender }}.{% if message %}\n\n{{ message }}{% endif %}",
      labels: {
        refund: "Valor a reembolsar",
        balance: "Saldo a pagar",
        refunded: "Já reembolsado",
        link: "Abrir seu pedido",
      },
    },
  },
});
