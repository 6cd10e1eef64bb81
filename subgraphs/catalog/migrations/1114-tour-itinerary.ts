import type { Migration } from "#kernel";

export const tourItineraryView: Migration = {
  name: "1114-tour-itinerary",
  after: ["identity/1110-identity-views"],
  additive: true,
  sql: `
    -- A channel's booking may have no package, no departure and no time. A tour's length is known only in days.
    create view catalog.itinerary as
    select bookings.id, bookings.tenant_id, bookings.customer_id as subject_id,
      coalesce(published_items.name, 'Tour ' || bookings.reference) as title,
      coalesce(
        nullif(coalesce(bookings.staff_meeting_point, bookings.channel_meeting_point), ''), bookings.pickup_location) as location,
      coalesce(
        departures.starts_at,
        (bookings.tour_date + coalesce(bookings.tour_time, '00:00')::time) at time zone zones.timezone) as starts_at,
      (bookings.tour_date + coalesce(variants.duration_days, 1))::timestamp at time zone zones.timezone as ends_at,
      zones.timezone, departures.id is null and bookings.tour_time is null as all_day,
      case
        when bookings.is_cancelled or departures.status = 'cancelled' then 'cancelled'
        when bookings.outcome = 'no_show' then 'no_show'
        else 'confirmed' end as status
    from catalog.bookings
      join identity.tenant_zones as zones on zones.tenant_id = bookings.tenant_id
      left join catalog.published_items on published_items.id = bookings.item_id
      left join catalog.variants on variants.id = bookings.variant_id
      left join catalog.departures on departures.id = bookings.departure_id;
  `,
};
