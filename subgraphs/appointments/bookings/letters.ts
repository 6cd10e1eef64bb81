import type { EmailItem } from "#kernel";
import {
  type Context,
  DAY,
  forEachDue,
  later,
  MINUTE,
  type Period,
  type Schedule,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import { tenantOf } from "../access";
import { loadResource } from "../resources/resource.entity";
import { loadService } from "../services/service.entity";
import { type Booking, lockBooking } from "./booking.entity";
import { APPOINTMENT_EMAILS } from "./bookings.emails";

export async function describeAppointment(
  ctx: Context,
  appointment: Pick<Booking, "id" | "tenantId" | "serviceId" | "resourceId" | "startsAt" | "endsAt">,
): Promise<Period & { id: string; name: string; detail: string | null; location: null }> {
  const { id, tenantId, serviceId, resourceId, startsAt, endsAt } = appointment;
  const [service, resource] = await Promise.all([loadService(ctx, serviceId), loadResource(ctx, resourceId)]);
  const timezone = resource?.timezone ?? (await tenantOf(ctx, tenantId)).timezone;
  const [name, detail] = [service?.name ?? "", resource?.name ?? null];
  return { id, name, detail, location: null, startsAt, endsAt, timezone, allDay: false };
}

async function dealItem(
  ctx: Context,
  { id, price, currency }: Booking,
  facts: Period & { name: string },
): Promise<EmailItem> {
  return { name: facts.name, price: { amount: price, currency }, notes: await ctx.ports.lines.notesOn(ctx, id, facts) };
}

/** Nothing is sent about a time that has passed, or a booking with no address. */
export async function writeToCustomer(
  tx: Transaction,
  booking: Booking,
  kind: keyof typeof APPOINTMENT_EMAILS,
  refunded = 0,
): Promise<void> {
  if (booking.startsAt <= tx.clock.now() || !booking.contactEmail) return;
  const facts = await describeAppointment(tx, booking);
  const { id, tenantId, startsAt } = booking;
  const status =
    booking.status === "pending" ? "tentative" : booking.status === "cancelled" ? "cancelled" : "confirmed";
  await tx.ports.mail.send(tx, APPOINTMENT_EMAILS[kind], {
    tenantId,
    to: booking.contactEmail,
    locale: booking.contactLocale,
    // Moving a paid booking is free, and can be done any number of times.
    paid: booking.orderId !== null && booking.price > 0 && kind !== "rescheduled",
    values: {
      name: booking.contactName,
      service: facts.name,
      resource: facts.detail,
      start: { at: startsAt, timezone: facts.timezone },
      items:
        booking.orderId || booking.price === 0 || kind === "cancelled" ? null : [await dealItem(tx, booking, facts)],
      refund: refunded > 0 ? { amount: refunded, currency: booking.currency } : null,
      reference: id,
    },
    calendar: [{ ...facts, id, title: `${facts.name}, ${facts.detail}`, status }],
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
