import { sql, tenantStaff } from "#kernel";
import type { ItinerarySource } from "../../identity/itinerary/port";

export const stayItinerary: ItinerarySource = {
  readers: tenantStaff("staff", "reservations.read"),
  select: (_ctx, { tenantId, subjectId }) => ({
    from: sql`stays.reservations join stays.properties on properties.id = reservations.property_id`,
    where: sql`reservations.customer_id = ${subjectId} and reservations.tenant_id = ${tenantId}`,
    values: {
      id: sql`reservations.id`,
      title: sql`'Stay at ' || properties.name`,
      location: sql`properties.address`,
      startsAt: sql`reservations.check_in::timestamp at time zone properties.timezone`,
      endsAt: sql`reservations.check_out::timestamp at time zone properties.timezone`,
      timezone: sql`properties.timezone`,
      allDay: sql`true`,
      status: sql`case when reservations.status in ('cancelled', 'no_show') then reservations.status else 'confirmed' end`,
    },
  }),
};
