import type { EmailKind, EmailValues, Language, Wording } from "#kernel";
import { defineEmail, emailVariable } from "#kernel";

const variables = {
  name: emailVariable.text("The buyer's name.", "Ana Mbeki"),
  items: emailVariable.items("The bookings that it is about, as they are now."),
  before: emailVariable.text("After a change or a move: what they were.", "Winter Jazz, A-13"),
  cancelled: emailVariable.text("After a change: what it cancelled.", "Winter Jazz, A-14"),
  paid: emailVariable.money("What was paid for a change, if anything.", 20_000),
  refund: emailVariable.money("What goes back to the buyer, if anything.", 25_000),
  credit: emailVariable.money("What a change has left to the buyer's credit, if anything.", 5000),
  balance: emailVariable.money("What is still to be paid, if anything.", 70_000),
  balance_due_at: emailVariable.time("When that is due."),
  refundable_until: emailVariable.time("After a move: until when the buyer can have everything back."),
  message: emailVariable.text("The seller's own words, if it gave any.", "The singer is ill."),
  reference: emailVariable.text("The order's reference, if there is an order.", "K7Q-2M9-XD4"),
  link: emailVariable.link("Opens the order, if there is one."),
};
export type NoticeValues = EmailValues<typeof variables>;
export type NoticeKind = EmailKind<typeof variables>;

const GREETINGS = {
  en: "Hello{% if name %} {{ name }}{% endif %},",
  id: "Halo{% if name %} {{ name }}{% endif %},",
  pt: "Olá{% if name %}, {{ name }}{% endif %}!",
};

const LABELS = {
  en: {
    before: "Before",
    cancelled: "Cancelled",
    paid: "Paid for this change",
    refund: "To be refunded",
    credit: "Your credit",
    balance: "Still to pay",
    balance_due_at: "Due by",
    refundable_until: "Full refund if you cancel by",
    reference: "Order reference",
    link: "Open your order",
  },
  id: {
    before: "Sebelumnya",
    cancelled: "Dibatalkan",
    paid: "Dibayar untuk perubahan ini",
    refund: "Pengembalian dana",
    credit: "Kredit Anda",
    balance: "Sisa pembayaran",
    balance_due_at: "Jatuh tempo",
    refundable_until: "Dana kembali penuh jika dibatalkan sebelum",
    reference: "Referensi pesanan",
    link: "Buka pesanan Anda",
  },
  pt: {
    before: "Antes",
    cancelled: "Cancelado",
    paid: "Pago por esta alteração",
    refund: "Valor a reembolsar",
    credit: "Seu crédito",
    balance: "Saldo a pagar",
    balance_due_at: "Vencimento",
    refundable_until: "Reembolso total se cancelar até",
    reference: "Referência do pedido",
    link: "Abrir seu pedido",
  },
};

/** These differ only in their subject and their news. */
function notice(
  name: string,
  description: string,
  texts: Record<Language, [subject: string, news: string]>,
): NoticeKind {
  const inLanguage = (language: Language): Wording<keyof typeof variables> => ({
    subject: texts[language][0],
    body: `${GREETINGS[language]}\n\n${texts[language][1]}{% if message %}\n\n{{ message }}{% endif %}`,
    labels: LABELS[language],
  });
  return defineEmail({
    name,
    description,
    variables,
    wording: { en: inLanguage("en"), id: inLanguage("id"), pt: inLanguage("pt") },
  });
}

export const NOTICES = {
  confirmed: notice("booking_confirmed", "Staff have made a booking that has no order.", {
    en: ["Your booking with {{ sender }}", "Your booking with {{ sender }} is confirmed."],
    id: ["Pemesanan Anda di {{ sender }}", "Pemesanan Anda di {{ sender }} telah dikonfirmasi."],
    pt: ["Sua reserva em {{ sender }}", "Sua reserva em {{ sender }} está confirmada."],
  }),
  changed: notice(
    "booking_changed",
    "The buyer or staff have changed a booking. Its calendar file updates the events.",
    {
      en: ["Change to your booking with {{ sender }}", "Your booking with {{ sender }} has been changed."],
      id: ["Perubahan pemesanan Anda di {{ sender }}", "Pemesanan Anda di {{ sender }} telah diubah."],
      pt: ["Alteração na sua reserva em {{ sender }}", "Sua reserva em {{ sender }} foi alterada."],
    },
  ),
  moved: notice("booking_moved", "The seller has moved what a booking is for. Its calendar file updates the events.", {
    en: [
      "New time for your booking with {{ sender }}",
      "{{ sender }} has had to move the following. Your booking holds for the new time.",
    ],
    id: [
      "Waktu baru untuk pemesanan Anda di {{ sender }}",
      "{{ sender }} harus mengubah jadwal berikut. Pemesanan Anda berlaku untuk waktu yang baru.",
    ],
    pt: [
      "Novo horário da sua reserva em {{ sender }}",
      "{{ sender }} precisou remarcar o seguinte. Sua reserva vale para o novo horário.",
    ],
  }),
  called_off: notice(
    "booking_called_off",
    "The seller has called off what a booking is for, and has not refunded it.",
    {
      en: [
        "{{ sender }} has called off your booking",
        "We are sorry: {{ sender }} has called off the following.{% if reference %} You can change it, or cancel it and have everything back.{% endif %}",
      ],
      id: [
        "{{ sender }} membatalkan pemesanan Anda",
        "Mohon maaf, {{ sender }} membatalkan jadwal berikut.{% if reference %} Anda dapat mengubahnya, atau membatalkannya dan menerima seluruh dana kembali.{% endif %}",
      ],
      pt: [
        "{{ sender }} cancelou a sua reserva",
        "Lamentamos: {{ sender }} cancelou o seguinte.{% if reference %} Você pode alterar a reserva, ou cancelá-la e receber tudo de volta.{% endif %}",
      ],
    },
  ),
  reinstated: notice("booking_reinstated", "What the seller had called off goes ahead after all.", {
    en: ["Your booking with {{ sender }} goes ahead", "The following goes ahead after all, and your booking holds."],
    id: [
      "Pemesanan Anda di {{ sender }} tetap berlangsung",
      "Jadwal berikut tetap berlangsung, dan pemesanan Anda berlaku.",
    ],
    pt: [
      "Sua reserva em {{ sender }} está mantida",
      "O seguinte vai acontecer afinal, e a sua reserva continua válida.",
    ],
  }),
  reissued: notice("booking_reissued", "A ticket has a new code, and perhaps another name.", {
    en: [
      "Your new ticket from {{ sender }}",
      "This ticket has been issued again. Its old code no longer admits; the new one is in your order.",
    ],
    id: [
      "Tiket baru Anda dari {{ sender }}",
      "Tiket ini telah diterbitkan ulang. Kode lamanya tidak berlaku lagi; kode baru ada di pesanan Anda.",
    ],
    pt: [
      "Seu novo ingresso de {{ sender }}",
      "Este ingresso foi emitido de novo. O código antigo deixou de valer; o novo está no seu pedido.",
    ],
  }),
  cancelled: notice(
    "booking_cancelled",
    "A booking that has no order is cancelled, or an unpaid order is called off.",
    {
      en: ["Your booking with {{ sender }} is cancelled", "The following booking with {{ sender }} is cancelled."],
      id: ["Pemesanan Anda di {{ sender }} dibatalkan", "Pemesanan berikut di {{ sender }} telah dibatalkan."],
      pt: ["Sua reserva em {{ sender }} foi cancelada", "A reserva abaixo em {{ sender }} foi cancelada."],
    },
  ),
  refunded: notice("booking_refunded", "Money goes back, and nothing is cancelled with it.", {
    en: ["A refund from {{ sender }}", "{{ sender }} is giving you money back. This does not change your bookings."],
    id: [
      "Pengembalian dana dari {{ sender }}",
      "{{ sender }} mengembalikan dana kepada Anda. Pemesanan Anda tidak berubah karenanya.",
    ],
    pt: [
      "Um reembolso de {{ sender }}",
      "{{ sender }} está devolvendo um valor a você. Isso não altera as suas reservas.",
    ],
  }),
  payment_returned: notice("booking_payment_returned", "A payment came too late, or twice, and goes back.", {
    en: [
      "{{ sender }} is returning a payment",
      "A payment to {{ sender }} came when it was no longer due, so it bought nothing and is going back to you.",
    ],
    id: [
      "{{ sender }} mengembalikan pembayaran Anda",
      "Pembayaran ke {{ sender }} diterima saat sudah tidak diperlukan, sehingga tidak digunakan dan dikembalikan kepada Anda.",
    ],
    pt: [
      "{{ sender }} está devolvendo um pagamento",
      "Um pagamento a {{ sender }} chegou quando já não era devido, por isso não comprou nada e será devolvido a você.",
    ],
  }),
  reminder: notice("booking_reminder", "A booking is a day away.", {
    en: ["Reminder of your booking with {{ sender }}", "Your booking with {{ sender }} is coming up."],
    id: ["Pengingat pemesanan Anda di {{ sender }}", "Pemesanan Anda di {{ sender }} akan segera tiba."],
    pt: ["Lembrete da sua reserva em {{ sender }}", "Sua reserva em {{ sender }} está chegando."],
  }),
};

export const saleMadeEmail = defineEmail({
  name: "sale_made",
  description: "Tells the tenant's `salesEmail` of a paid order. It names no buyer, and has no link.",
  variables: {
    items: emailVariable.items("What was bought."),
    total: emailVariable.money("What the order comes to."),
    reference: emailVariable.text("The order's reference.", "K7Q-2M9-XD4"),
  },
  wording: {
    en: {
      subject: "New order {{ reference }}",
      body: "{{ sender }} has made a sale.",
      labels: { total: "Total", reference: "Order reference" },
    },
    id: {
      subject: "Pesanan baru {{ reference }}",
      body: "{{ sender }} menerima pesanan baru.",
      labels: { total: "Total", reference: "Referensi pesanan" },
    },
    pt: {
      subject: "Novo pedido {{ reference }}",
      body: "{{ sender }} fez uma venda.",
      labels: { total: "Total", reference: "Referência do pedido" },
    },
  },
});
