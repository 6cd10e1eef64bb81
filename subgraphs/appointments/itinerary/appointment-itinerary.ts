import { type Sql, sql, tenantStaff } from "#kernel";
import type { BookingSelection, ItineraryScope, ItinerarySource, ResourceDiaries } from "../../identity/itinerary/port";
import { loadResource } from "../resources/resource.entity";

function selectBy(subject: Sql, { tenantId, timezone, subjectId }: ItineraryScope): BookingSelection {
  return {
    from: sql`appointments.bookings
      join appointments.services on services.id = bookings.service_id
      join appointments.resources on resources.id = bookings.resource_id`,
    where: sql`${subject} = ${subjectId} and bookings.tenant_id = ${tenantId}`,
    values: {
      id: sql`bookings.id`,
      title: sql`services.name || ' with ' || resources.name`,
      location: sql`null::text`,
      startsAt: sql`bookings.starts_at`,
      endsAt: sql`bookings.ends_at`,
      timezone: sql`coalesce(resources.own_timezone, ${timezone})`,
      allDay: sql`false`,
      status: sql`case bookings.status when 'pending' then 'tentative' when 'completed' then 'confirmed' else bookings.status end`,
    },
  };
}

const readers = tenantStaff("staff", "appointments.read");

export const appointmentItinerary: ItinerarySource = {
  readers,
  select: (_ctx, scope) => selectBy(sql`bookings.customer_id`, scope),
};

export const resourceDiaries: ResourceDiaries = {
  readers,
  find: loadResource,
  select(_ctx, scope) {
    const { from, where, values } = selectBy(sql`bookings.resource_id`, scope);
    return { from, where, values: { ...values, title: sql`services.name || ': ' || bookings.contact_name` } };
  },
};
