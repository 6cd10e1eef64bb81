import {
  describeAmount,
  type ErasureObstacle,
  type PersonalData,
  personalRecords,
  sql,
  withAsciiDomain,
} from "#kernel";
import { type Booking, Bookings } from "./bookings/booking.entity";
import { IngestEvents } from "./ingest/event.entity";
import { type BookingIdentity, lockReference } from "./shared/locks";

/** A pick-up place is often where they live or stay. */
const NO_DETAILS = {
  customerName: null,
  customerEmail: null,
  customerPhone: null,
  pickupLocation: null,
  channelMeetingPoint: null,
  channelNote: null,
};

type Standing = Pick<Booking, "id" | "reference" | "currency"> & { readonly isLive: boolean; readonly mayOwe: boolean };

export const personalData: PersonalData = {
  records: [
    personalRecords(Bookings, {
      name: "tourBookings",
      where: ({ email, ids }) => sql`customer_email = ${email} or customer_id = any(${ids}::uuid[])`,
      contact: ({ customerName, customerEmail: email, customerPhone: phone }) => ({
        name: customerName ?? undefined,
        email,
        phone,
      }),
      erased: () => ({ ...NO_DETAILS, customerLocale: null, staffMeetingPoint: null, staffNote: null }),
    }),
    personalRecords(IngestEvents, {
      name: "tourIngestEvents",
      // One that failed or is waiting has no booking, and may say nothing of who it is for but in its raw payload.
      where: ({ tenantId, email, ids }) => sql`
        lower(details ->> 'customerEmail') in (${email}, ${email && withAsciiDomain(email)})
        or (source, reference) in (
          select source, reference from catalog.bookings where tenant_id = ${tenantId} and id = any(${ids}::uuid[])
          union select source, reference from catalog.ingest_events where booking_id is null and id = any(${ids}::uuid[]))
        and (booking_id is null or booking_id = any(${ids}::uuid[]))`,
      contact: ({ details }) => ({
        name: details.customerName ?? undefined,
        email: details.customerEmail,
        phone: details.customerPhone,
      }),
      // Applying an event locks it before its booking.
      locked: "first",
      // The event stays, so that the channel's repeat of it is still known for one and stores nothing.
      erased: ({ details, failureReason }, { redactor }) => ({
        details: { ...details, ...NO_DETAILS },
        providerPayload: null,
        failureReason: redactor.strayText(failureReason),
      }),
    }),
  ],

  async obstacles(ctx, { ids }) {
    const bookings = await ctx.rows<Standing>(sql`
      select id, reference, currency, outcome is null and ends_at > ${ctx.clock.now()} as "isLive",
        order_id is null and not is_paid as "mayOwe"
      from catalog.bookings join catalog.itinerary using (id)
      where id = any(${ids}::uuid[]) and itinerary.status <> 'cancelled' order by tour_date, id`);
    const obstacles: ErasureObstacle[] = [];
    for (const { id, reference, currency, isLive, mayOwe } of bookings) {
      const owed = mayOwe && !isLive ? await ctx.ports.orders.balanceOfBooking(ctx, id) : 0;
      const name = `Tour booking ${reference}`;
      if (isLive) obstacles.push({ kind: "live_booking", id, description: `${name} is still to come` });
      if (owed > 0)
        obstacles.push({
          kind: "balance_due",
          id,
          description: `${name} has ${describeAmount(owed, currency)} unpaid`,
        });
    }
    return obstacles;
  },

  /** An event that is just arriving would otherwise derive its booking from the earlier ones as they were. */
  async beforeErasure(tx, { ids }) {
    const ofChannels = await tx.rows<BookingIdentity>(sql`
      select tenant_id as "tenantId", source, reference from catalog.bookings
      where id = any(${ids}::uuid[]) and order_id is null order by source, reference`);
    for (const booking of ofChannels) await lockReference(tx, booking);
  },
};
