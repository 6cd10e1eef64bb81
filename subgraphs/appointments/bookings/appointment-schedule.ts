import type { Stock } from "#kernel";
import { localTime, sql } from "#kernel";
import { writeAsStaff } from "../access";
import { lockDiary } from "../resources/resource.entity";
import { Bookings } from "./booking.entity";
import { describeAppointment } from "./letters";

/** An appointment stands for its whole sitting. Its slot stays open, as only time off closes one. */
export const appointmentSchedule: Stock["schedule"] = {
  async find(ctx, id) {
    const booking = await ctx.findOne(Bookings, { id });
    if (!booking) return null;
    const { name, detail, startsAt, timezone } = await describeAppointment(ctx, booking);
    return {
      id: booking.id,
      tenantId: booking.tenantId,
      name: `${name} with ${detail}, ${localTime(startsAt, timezone)}`,
    };
  },

  async callOff(tx, id) {
    const refusal = writeAsStaff.refusal(tx.actor);
    if (refusal) throw refusal;
    const booking = await tx.findOne(Bookings, { id });
    if (booking) await lockDiary(tx, booking.resourceId);
  },

  bookings: (id) => sql`
    select claims.id from appointments.bookings as named join appointments.claims using (resource_id, service_id, starts_at)
    where named.id = ${id}`,
};
