import type { Managed } from "#kernel";
import {
  applyChanges,
  DAY,
  forEachDue,
  later,
  MINUTE,
  notFound,
  type Schedule,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import { todayOf } from "../shared/calendar";
import { type Booking, Bookings, bookingChanged } from "./booking.entity";
import { statusOf } from "./booking-status";
import { reviseChannelLine } from "./channel-line";

export async function lockBooking(tx: Transaction, id: string): Promise<Managed<Booking>> {
  const booking = await tx.lock(Bookings, id);
  if (!booking) throw notFound("Booking");
  return booking;
}

export function announceBooking(tx: Transaction, { id, tenantId, source, reference, tourDate, status }: Booking): void {
  tx.publish(bookingChanged, tenantId, { bookingId: id, channel: source, reference, tourDate, status });
}

/** Changes a locked booking and works out its status. If nothing differs, nothing is written or announced. */
export async function saveBooking(
  tx: Transaction,
  booking: Managed<Booking>,
  changes: Partial<Booking> = {},
): Promise<Booking> {
  const before = { ...booking };
  const today = await todayOf(tx, booking.tenantId);
  applyChanges(booking, changes);
  if (!booking.orderId) await reviseChannelLine(tx, before, booking);
  booking.status = statusOf(booking, today);
  if (Bookings.stored.some(({ property }) => Reflect.get(before, property) !== Reflect.get(booking, property))) {
    booking.updatedAt = tx.clock.now();
    announceBooking(tx, booking);
  }
  return booking;
}

/** The only status that time alone changes is NEW, which becomes ATTENTION on the tour's date. */
export const flagDueBookings: Schedule = {
  name: "flag-due-tour-bookings",
  everyMilliseconds: MINUTE,
  async run(ctx) {
    // No zone is a whole day ahead of UTC.
    const latestToday = later(ctx.clock.now(), DAY).toISOString().slice(0, 10);
    const tenants = await ctx.rows<{ id: string }>(sql`
      select distinct tenant_id as id from catalog.bookings where status = 'new' and tour_date <= ${latestToday}`);
    for (const tenant of tenants) {
      const due = await ctx.rows<{ id: string }>(sql`
        select id from catalog.bookings
        where tenant_id = ${tenant.id} and status = 'new' and tour_date <= ${await todayOf(ctx, tenant.id)} limit 500`);
      await forEachDue(ctx, due, (own, { id }) =>
        transact(own, async (tx) => saveBooking(tx, await lockBooking(tx, id))),
      );
    }
  },
};
