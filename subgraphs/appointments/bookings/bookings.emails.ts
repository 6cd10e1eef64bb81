import { defineEmail, type EmailKind, emailVariable, type Language } from "#kernel";

const variables = {
  name: emailVariable.text("The customer's name.", "Ana Mbeki"),
  service: emailVariable.text("What was booked.", "Haircut"),
  resource: emailVariable.text("Who or what it is with.", "Dewi"),
  start: emailVariable.time("When it starts, in the resource's zone."),
  items: emailVariable.items("Its price, taxes and terms, if it is paid on attendance and still stands."),
  refund: emailVariable.money("What goes back of a payment at the desk, if it is cancelled."),
  reference: emailVariable.text("The appointment's id.", "7c9e6679-7425-40de-944b-e07fc1f90ae7"),
};

/** These differ only in their heading, and in how they end the sentence "Your appointment at ...". */
function appointmentEmail(
  name: string,
  description: string,
  { en, id, pt }: Record<Language, [heading: string, news: string]>,
): EmailKind<typeof variables> {
  return defineEmail({
    name,
    description: `${description} It has a calendar file.`,
    variables,
    wording: {
      en: {
        subject: `${en[0]}: {{ service }} at {{ sender }}`,
        body: `Hello {{ name }},\n\nYour appointment at {{ sender }} ${en[1]}.`,
        labels: { service: "What", resource: "With", start: "When", refund: "To be refunded", reference: "Reference" },
      },
      id: {
        subject: `${id[0]}: {{ service }} di {{ sender }}`,
        body: `Halo {{ name }},\n\nJanji temu Anda di {{ sender }} ${id[1]}.`,
        labels: {
          service: "Layanan",
          resource: "Dengan",
          start: "Waktu",
          refund: "Pengembalian dana",
          reference: "Referensi",
        },
      },
      pt: {
        subject: `${pt[0]}: {{ service }} em {{ sender }}`,
        body: `Olá, {{ name }}!\n\nSeu agendamento em {{ sender }} ${pt[1]}.`,
        labels: {
          service: "Serviço",
          resource: "Com",
          start: "Quando",
          refund: "Valor a reembolsar",
          reference: "Referência",
        },
      },
    },
  });
}

export const APPOINTMENT_EMAILS = {
  pending: appointmentEmail("appointment_booked", "An appointment is booked, and not yet confirmed.", {
    en: ["Appointment booked", "is booked. We will write again once it is confirmed"],
    id: ["Janji temu dipesan", "telah dipesan. Kami akan mengabari Anda setelah dikonfirmasi"],
    pt: ["Agendamento recebido", "foi recebido. Avisaremos assim que for confirmado"],
  }),
  confirmed: appointmentEmail("appointment_confirmed", "An appointment is confirmed.", {
    en: ["Appointment confirmed", "is confirmed"],
    id: ["Janji temu dikonfirmasi", "telah dikonfirmasi"],
    pt: ["Agendamento confirmado", "está confirmado"],
  }),
  rescheduled: appointmentEmail("appointment_moved", "An appointment has another time or resource.", {
    en: ["Appointment moved", "has been moved"],
    id: ["Janji temu dijadwalkan ulang", "telah dijadwalkan ulang"],
    pt: ["Agendamento remarcado", "foi remarcado"],
  }),
  cancelled: appointmentEmail("appointment_cancelled", "An appointment is cancelled.", {
    en: ["Appointment cancelled", "is cancelled"],
    id: ["Janji temu dibatalkan", "telah dibatalkan"],
    pt: ["Agendamento cancelado", "foi cancelado"],
  }),
  reminder: appointmentEmail("appointment_reminder", "An appointment is a day away.", {
    en: ["Appointment reminder", "is coming up"],
    id: ["Pengingat janji temu", "akan segera tiba"],
    pt: ["Lembrete de agendamento", "está chegando"],
  }),
};
