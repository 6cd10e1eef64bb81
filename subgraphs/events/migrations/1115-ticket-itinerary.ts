import type { Migration } from "#kernel";

export const ticketItineraryViews: Migration = {
  name: "1115-ticket-itinerary",
  after: ["identity/1110-identity-views"],
  additive: true,
  sql: `
    -- A ticket outlives a deleted session or event.
    create view events.itinerary as
    select tickets.id, tickets.tenant_id, tickets.customer_id as subject_id,
      coalesce(events.name || coalesce(': ' || sessions.name, ''), 'Event') as title,
      coalesce(
        admissions.venue_name || ', ' || admissions.address,
        tickets.sector || ', row ' || tickets."row" || ', seat ' || tickets.number) as location,
      coalesce(sessions.starts_at, admissions.starts_at, tickets.sold_for_start) as starts_at,
      coalesce(sessions.ends_at, admissions.ends_at, tickets.sold_for_start) as ends_at,
      coalesce(events.timezone, zones.timezone) as timezone, false as all_day,
      case
        when 'cancelled' in (tickets.status, sessions.status, days.status) or admissions.cancelled_at is not null then 'cancelled'
        when events.id is null and tickets.status <> 'used' then 'cancelled'
        else 'confirmed' end as status,
      events.privacy <> 'public' as is_private
    from events.tickets
      join identity.tenant_zones as zones on zones.tenant_id = tickets.tenant_id
      left join events.sessions on sessions.id = tickets.session_id
      left join events.days on days.id = sessions.day_id
      left join events.general_admissions as admissions on admissions.id = tickets.event_id
      left join events.events on events.id = coalesce(sessions.event_id, admissions.id);

    -- Selling a community event does not let a tenant's staff see a private one.
    create view events.staff_itinerary as
    select id, tenant_id, subject_id,
      case when is_private then 'Private event' else title end as title,
      case when is_private then null else location end as location,
      starts_at, ends_at, timezone, all_day, status
    from events.itinerary;
  `,
};
