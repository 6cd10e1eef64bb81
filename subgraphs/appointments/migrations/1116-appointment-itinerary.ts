import type { Migration } from "#kernel";

export const appointmentItineraryViews: Migration = {
  name: "1116-appointment-itinerary",
  after: ["identity/1110-identity-views"],
  additive: true,
  sql: `
    create view appointments.itinerary as
    select bookings.id, bookings.tenant_id, bookings.customer_id as subject_id,
      services.name || ' with ' || resources.name as title, null::text as location, bookings.starts_at, bookings.ends_at,
      coalesce(resources.own_timezone, zones.timezone) as timezone, false as all_day,
      case bookings.status when 'pending' then 'tentative' when 'completed' then 'confirmed' else bookings.status end as status,
      bookings.resource_id, services.name || ': ' || bookings.contact_name as diary_title
    from appointments.bookings
      join identity.tenant_zones as zones on zones.tenant_id = bookings.tenant_id
      join appointments.services on services.id = bookings.service_id
      join appointments.resources on resources.id = bookings.resource_id;

    create view appointments.resource_diaries as
    select id, tenant_id, resource_id as subject_id, diary_title as title, location, starts_at, ends_at, timezone, all_day, status
    from appointments.itinerary;
  `,
};
