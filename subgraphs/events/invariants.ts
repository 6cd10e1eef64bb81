import { type Integrity, type Invariant, sql } from "#kernel";

const seatsSoldOnce: Invariant = {
  rule: "no seat is held or sold twice",
  // A ticket has its claim's id.
  violations: ({ now }) => sql`
    select format('seat %s has %s takers', seat_id, count(*)) from (
      select id, seat_id from events.seat_claims where state = 'sold' or (state = 'held' and expires_at > ${now})
      union
      select id, seat_id from events.tickets where status <> 'cancelled') as takers
    where seat_id is not null group by seat_id having count(*) > 1`,
};

const admissionWithinCapacity: Invariant = {
  rule: "no event or ticket type admits more than its capacity",
  violations: ({ now }) => sql`
    with taken as (
      select holds.event_id, ticket_type_id, coalesce(tickets.quantity, holds.quantity) as places, kept_in_event
      from events.admission_holds as holds left join events.tickets using (id)
      where tickets.status <> 'cancelled' or holds.status = 'sold' or (holds.status = 'held' and expires_at > ${now}))
    select format('event %s has %s places taken of %s', id, sum(places - kept_in_event), capacity)
    from taken join events.general_admissions on id = event_id group by id having sum(places - kept_in_event) > capacity
    union all
    select format('ticket type %s has %s places taken of %s', id, sum(places), quantity)
    from taken join events.ticket_types on id = ticket_type_id group by id having sum(places) > quantity`,
};

const placeCountersAgree: Invariant = {
  rule: "the counters of places agree with the holds and sales",
  violations: () => sql`
    select format('pool %s counts %s places, not %s', pool_id, counted, coalesce(drawn, 0))
    from (select pool_id, sum(taken) as counted from events.place_stripes group by pool_id) as counters
    left join (
      select pool_id, sum(quantity - case pool_id when event_id then kept_in_event else 0 end) as drawn from events.admission_holds, unnest(array[event_id, ticket_type_id]) as pool_id
      where status <> 'released' group by pool_id) as holds using (pool_id)
    where counted <> coalesce(drawn, 0)`,
};

export const integrity: Integrity = {
  invariants: [seatsSoldOnce, admissionWithinCapacity, placeCountersAgree],
  soldLines: sql`select id, case status when 'valid' then 'live' when 'used' then 'spent' else 'cancelled' end from events.tickets`,
};
