import { type Integrity, type Invariant, sql } from "#kernel";

const resourcesBookedOnce: Invariant = {
  rule: "no resource is booked twice at once, and no group is over its capacity",
  violations: ({ now }) => sql`
    select format('claims %s and %s overlap', one.id, other.id)
    from appointments.claims as one join appointments.claims as other
      on other.resource_id = one.resource_id and one.id < other.id and one.sitting <> other.sitting
      and tstzrange(other.blocks_from, other.blocks_until) && tstzrange(one.blocks_from, one.blocks_until)
    union all
    select format('resource %s has %s attendees of %s at %s', resource_id, sum(attendees), group_capacity, min(starts_at))
    from appointments.claims join appointments.services on services.id = service_id
    where ends_at > ${now} and (expires_at is null or expires_at > ${now})
    group by resource_id, sitting, services.id having count(*) > 1 and sum(attendees) > group_capacity`,
};

const bookingsKeepTheirTime: Invariant = {
  rule: "every open appointment has its time reserved",
  violations: () => sql`
    select format('appointment %s', id) from appointments.bookings
    where status in ('pending', 'confirmed') and not exists (
      select from appointments.claims
      where (id, resource_id, starts_at, attendees) = (bookings.id, bookings.resource_id, bookings.starts_at, bookings.attendees)
        and expires_at is null)`,
};

export const integrity: Integrity = {
  invariants: [resourcesBookedOnce, bookingsKeepTheirTime],
  soldLines: sql`
    select id, case when status in ('pending', 'confirmed') then 'live' when status = 'cancelled' then 'cancelled' else 'spent' end
    from appointments.bookings where order_id is not null`,
};
