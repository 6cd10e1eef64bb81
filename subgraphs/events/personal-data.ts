import {
  contactFields,
  contactOf,
  ERASED,
  type ErasureObstacle,
  type PersonalData,
  personalRecords,
  sql,
} from "#kernel";
import { newQrCode } from "./tickets/manage-tickets";
import { Tickets } from "./tickets/ticket.entity";

export const personalData: PersonalData = {
  records: [
    personalRecords(Tickets, {
      name: "tickets",
      where: ({ email, ids }) => sql`holder_email = ${email} or customer_id = any(${ids}::uuid[])`,
      contact: (ticket) => contactOf("holder", ticket),
      erased: ({ holderEmail, qrCode }) => ({
        ...contactFields("holder", ERASED),
        holderId: null,
        qrCode: holderEmail === ERASED.email ? qrCode : newQrCode(),
      }),
    }),
  ],

  obstacles: (ctx, { ids }) =>
    ctx.rows<ErasureObstacle>(sql`
      select 'live_booking' as kind, id, 'A ticket for ' || title || ' is still valid' as description
      from events.staff_itinerary join events.tickets using (id)
      where id = any(${ids}::uuid[]) and tickets.status = 'valid' and staff_itinerary.status = 'confirmed'
        and ends_at > ${ctx.clock.now()} order by id`),

  /** Holds have no details, but say which account or network bought. */
  async afterErasure(tx, { ids }) {
    await tx.rows(sql`update events.holds set holder = '' where order_id = any(${ids}::uuid[]) and holder <> ''`);
    await tx.rows(sql`
      update events.admission_holds set user_id = null where order_id = any(${ids}::uuid[]) and user_id is not null`);
  },
};
