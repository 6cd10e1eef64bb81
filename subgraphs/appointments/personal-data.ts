import {
  contactFields,
  contactOf,
  describeAmount,
  ERASED,
  type ErasureObstacle,
  type PersonalData,
  personalRecords,
  sql,
} from "#kernel";
import { type Booking, Bookings, isOpen } from "./bookings/booking.entity";
import { ClientProfiles } from "./clients/client.entity";

export const personalData: PersonalData = {
  records: [
    personalRecords(Bookings, {
      name: "appointments",
      where: ({ email, ids }) => sql`contact_email = ${email} or customer_id = any(${ids}::uuid[])`,
      contact: (booking) => contactOf("contact", booking),
      erased: () => ({
        ...contactFields("contact", { ...ERASED, email: null }),
        clientReference: null,
        notes: null,
        remindAt: null,
      }),
    }),
    personalRecords(ClientProfiles, {
      name: "appointmentClientProfiles",
      where: ({ ids }) => sql`id = any(${ids}::uuid[])`,
      erased: () => "removed",
    }),
  ],

  async obstacles(ctx, { ids }) {
    const bookings = await ctx.rows<Booking>(sql`
      select ${Bookings.columns} from appointments.bookings where id = any(${ids}::uuid[]) order by starts_at, id`);
    const obstacles: ErasureObstacle[] = [];
    for (const booking of bookings) {
      const { id, orderId, currency } = booking;
      const name = `The appointment at ${booking.startsAt.toISOString()}`;
      if (isOpen(booking) && booking.endsAt > ctx.clock.now()) {
        obstacles.push({ kind: "live_booking", id, description: `${name} is ${booking.status}` });
        continue;
      }
      const owed = orderId ? 0 : await ctx.ports.orders.balanceOfBooking(ctx, id);
      if (owed > 0)
        obstacles.push({
          kind: "balance_due",
          id,
          description: `${name} has ${describeAmount(owed, currency)} unpaid`,
        });
    }
    return obstacles;
  },
};
