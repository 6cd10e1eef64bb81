import { either, sql, tenantStaff } from "#kernel";
import type { ItinerarySource } from "../../identity/itinerary/port";

export const ticketItinerary: ItinerarySource = {
  readers: either(tenantStaff("admin", "orders.read"), tenantStaff("operator", "checkins.read")),
  select(_ctx, { tenantId, timezone, subjectId, own }) {
    // Selling a community event does not let a tenant's staff see a private one.
    const hidden = sql`(not ${own}::boolean and events.privacy <> 'public')`;
    return {
      // A ticket outlives a deleted session or event.
      from: sql`events.tickets
        left join events.sessions on sessions.id = tickets.session_id
        left join events.days on days.id = sessions.day_id
        left join events.general_admissions as admissions on admissions.id = tickets.event_id
        left join events.events on events.id = coalesce(sessions.event_id, admissions.id)`,
      where: sql`tickets.customer_id = ${subjectId} and tickets.tenant_id = ${tenantId}`,
      values: {
        id: sql`tickets.id`,
        title: sql`case when ${hidden} then 'Private event'
          else coalesce(events.name || coalesce(': ' || sessions.name, ''), 'Event') end`,
        location: sql`case when ${hidden} then null else coalesce(
          admissions.venue_name || ', ' || admissions.address,
          tickets.sector || ', row ' || tickets."row" || ', seat ' || tickets.number) end`,
        startsAt: sql`coalesce(sessions.starts_at, admissions.starts_at, tickets.sold_for_start)`,
        endsAt: sql`coalesce(sessions.ends_at, admissions.ends_at, tickets.sold_for_start)`,
        timezone: sql`coalesce(events.timezone, ${timezone})`,
        allDay: sql`false`,
        status: sql`case
          when 'cancelled' in (tickets.status, sessions.status, days.status) or admissions.cancelled_at is not null then 'cancelled'
          when events.id is null and tickets.status <> 'used' then 'cancelled'
          else 'confirmed' end`,
      },
    };
  },
};
