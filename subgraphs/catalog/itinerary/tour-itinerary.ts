import { sql, tenantStaff } from "#kernel";
import type { ItinerarySource } from "../../identity/itinerary/port";

export const tourItinerary: ItinerarySource = {
  readers: tenantStaff("staff", "tours.read"),
  select: (_ctx, { tenantId, timezone, subjectId }) => ({
    // A channel's booking may have no package, no departure and no time.
    from: sql`catalog.bookings
      left join catalog.published_items on published_items.id = bookings.item_id
      left join catalog.variants on variants.id = bookings.variant_id
      left join catalog.departures on departures.id = bookings.departure_id`,
    where: sql`bookings.customer_id = ${subjectId} and bookings.tenant_id = ${tenantId}`,
    values: {
      id: sql`bookings.id`,
      title: sql`coalesce(published_items.name, 'Tour ' || bookings.reference)`,
      location: sql`coalesce(
        nullif(coalesce(bookings.staff_meeting_point, bookings.channel_meeting_point), ''), bookings.pickup_location)`,
      startsAt: sql`coalesce(
        departures.starts_at, (bookings.tour_date + coalesce(bookings.tour_time, '00:00')::time) at time zone ${timezone})`,
      // A tour's length is known only in days.
      endsAt: sql`(bookings.tour_date + coalesce(variants.duration_days, 1))::timestamp at time zone ${timezone}`,
      timezone,
      allDay: sql`departures.id is null and bookings.tour_time is null`,
      status: sql`case
        when bookings.is_cancelled or departures.status = 'cancelled' then 'cancelled'
        when bookings.outcome = 'no_show' then 'no_show'
        else 'confirmed' end`,
    },
  }),
};
