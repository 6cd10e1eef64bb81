import { DAY, forEachDue, later, MINUTE, type Schedule, sql, type Transaction, transact } from "#kernel";
import { tenantOf } from "../access";
import { loadResource } from "../resources/resource.entity";
import { loadService } from "../services/service.entity";
import { type Booking, lockBooking } from "./booking.entity";
import { APPOINTMENT_EMAILS } from "./bookings.emails";

/** Nothing is sent about a time that has passed, or to a customer with no address. */
export async function writeToCustomer(
  tx: Transaction,
  booking: Booking,
  kind: keyof typeof APPOINTMENT_EMAILS,
): Promise<void> {
  if (booking.startsAt <= tx.clock.now()) return;
  const customer = await tx.ports.customers.find(tx, booking.customerId);
  if (!customer?.email) return;
  const [tenant, service, resource] = [
    await tenantOf(tx, booking.tenantId),
    await loadService(tx, booking.serviceId),
    await loadResource(tx, booking.resourceId),
  ];
  const timezone = resource?.timezone ?? tenant.timezone;
  const { id, startsAt, endsAt } = booking;
  const title = `${service?.name}, ${tenant.name}`;
  const status =
    booking.status === "pending" ? "tentative" : booking.status === "cancelled" ? "cancelled" : "confirmed";
  await tx.ports.mail.send(tx, APPOINTMENT_EMAILS[kind], {
    tenantId: tenant.id,
    to: customer.email,
    values: {
      name: customer.name,
      service: service?.name ?? null,
      resource: resource?.name ?? null,
      start: { at: startsAt, timezone },
      reference: id,
    },
    calendar: [{ id, title, location: null, startsAt, endsAt, timezone, allDay: false, status }],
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
