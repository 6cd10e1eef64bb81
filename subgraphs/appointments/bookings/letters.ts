import { DAY, forEachDue, later, localTime, MINUTE, type Schedule, sql, type Transaction, transact } from "#kernel";
import { tenantOf } from "../access";
import { loadResource } from "../resources/resource.entity";
import { loadService } from "../services/service.entity";
import { type Booking, lockBooking } from "./booking.entity";

const LETTERS = {
  pending: { subject: "Appointment booked", news: "is booked. We will write again once it is confirmed" },
  confirmed: { subject: "Appointment confirmed", news: "is confirmed" },
  rescheduled: { subject: "Appointment moved", news: "has been moved" },
  cancelled: { subject: "Appointment cancelled", news: "is cancelled" },
  reminder: { subject: "Appointment reminder", news: "is coming up" },
} as const;

/** Nothing is sent about a time that has passed, or to a customer with no address. */
export async function writeToCustomer(tx: Transaction, booking: Booking, kind: keyof typeof LETTERS): Promise<void> {
  if (booking.startsAt <= tx.clock.now()) return;
  const customer = await tx.ports.customers.find(tx, booking.customerId);
  if (!customer?.email) return;
  const [tenant, service, resource] = [
    await tenantOf(tx, booking.tenantId),
    await loadService(tx, booking.serviceId),
    await loadResource(tx, booking.resourceId),
  ];
  const zone = resource?.timezone ?? tenant.timezone;
  const { subject, news } = LETTERS[kind];
  const text = [
    `Hello ${customer.name},`,
    "",
    `Your appointment at ${tenant.name} ${news}.`,
    "",
    `What: ${service?.name}`,
    `With: ${resource?.name}`,
    `When: ${localTime(booking.startsAt, zone)} (${zone})`,
    `Reference: ${booking.id}`,
    "",
  ].join("\n");
  await tx.ports.mail.send(tx, {
    tenantId: tenant.id,
    to: customer.email,
    subject: `${subject}: ${service?.name} at ${tenant.name}`,
    text,
  });
}

/** A day ahead. Someone who books later than that has only just been written to. */
export function reminderTime(startsAt: Date, now: Date): Date | null {
  const remindAt = later(startsAt, -DAY);
  return remindAt > now ? remindAt : null;
}

export const sendReminders: Schedule = {
  name: "send-appointment-reminders",
  everyMilliseconds: MINUTE,
  async run(ctx) {
    const due = await ctx.rows<{ id: string }>(sql`
      select id from appointments.bookings where remind_at <= ${ctx.clock.now()} order by remind_at limit 500`);
    await forEachDue(ctx, due, (own, { id }) =>
      transact(own, async (tx) => {
        const booking = await lockBooking(tx, id);
        if (booking.remindAt === null || booking.remindAt > tx.clock.now()) return;
        booking.remindAt = null;
        await writeToCustomer(tx, booking, "reminder");
      }),
    );
  },
};
