import { defineEmail, emailVariable } from "#kernel";

export const waitlistOfferEmail = defineEmail({
  name: "waitlist_offer",
  description: "Tells the first in line that what they wanted is being kept for them, with the link to pay.",
  variables: {
    name: emailVariable.text("The buyer's name.", "Ana Mbeki"),
    items: emailVariable.items("What is being kept."),
    total: emailVariable.money("What there is to pay."),
    deadline: emailVariable.time("When the offer ends."),
    link: emailVariable.link("Opens the order."),
  },
  wording: {
    en: {
      subject: "Your turn at {{ sender }}",
      body: "Hello {{ name }},\n\nWhat you were waiting for from {{ sender }} is available, and is being kept for you.",
      labels: { total: "Total", deadline: "Pay by", link: "Open your order" },
      note: "If it is not paid in time, it goes to the next in line.",
    },
    id: {
      subject: "Giliran Anda di {{ sender }}",
      body: "Halo {{ name }},\n\nYang Anda tunggu dari {{ sender }} kini tersedia dan kami simpan untuk Anda.",
      labels: { total: "Total", deadline: "Bayar sebelum", link: "Buka pesanan Anda" },
      note: "Jika tidak dibayar tepat waktu, tawaran ini beralih ke antrean berikutnya.",
    },
    pt: {
      subject: "Chegou a sua vez em {{ sender }}",
      body: "Olá, {{ name }}!\n\nO que você esperava em {{ sender }} está disponível e reservado para você.",
      labels: { total: "Total", deadline: "Pague até", link: "Abrir seu pedido" },
      note: "Sem pagamento no prazo, a oferta passa para a próxima pessoa da fila.",
    },
  },
});

export const waitlistClosedEmail = defineEmail({
  name: "waitlist_closed",
  description: "Tells someone on a waitlist that no offer will come.",
  variables: {
    name: emailVariable.text("The buyer's name.", "Ana Mbeki"),
    items: emailVariable.items("What they were waiting for."),
    reason: emailVariable.text("`started`, `called_off` or `deleted`.", "called_off"),
  },
  wording: {
    en: {
      subject: "Your wait at {{ sender }} has ended",
      body: 'Hello {{ name }},\n\nWhat you were waiting for from {{ sender }} {% if reason == "started" %}has started, and no place came free in time{% elsif reason == "called_off" %}has been called off{% else %}is no longer offered{% endif %}. You are no longer on its waitlist.',
      note: "You have not been charged.",
    },
    id: {
      subject: "Daftar tunggu Anda di {{ sender }} telah berakhir",
      body: 'Halo {{ name }},\n\nYang Anda tunggu dari {{ sender }} {% if reason == "started" %}sudah dimulai, dan tidak ada tempat yang tersedia sebelumnya{% elsif reason == "called_off" %}telah dibatalkan{% else %}tidak lagi ditawarkan{% endif %}. Anda tidak lagi berada dalam daftar tunggunya.',
      note: "Anda tidak dikenai biaya.",
    },
    pt: {
      subject: "Sua espera em {{ sender }} terminou",
      body: 'Olá, {{ name }}!\n\nO que você esperava em {{ sender }} {% if reason == "started" %}já começou, e nenhuma vaga abriu a tempo{% elsif reason == "called_off" %}foi cancelado{% else %}não é mais oferecido{% endif %}. Você não está mais na lista de espera.',
      note: "Nada foi cobrado de você.",
    },
  },
});
