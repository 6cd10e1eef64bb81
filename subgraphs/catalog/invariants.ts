import { type Integrity, type Invariant, sql } from "#kernel";

/** A channel's booking is a fact and is never refused, so it may exceed the capacity as long as it is flagged. */
const departuresWithinCapacity: Invariant = {
  rule: "no departure is oversold, except by channel bookings that are flagged",
  violations: () => sql`
    select format('departure %s has %s places taken of %s', departures.id, sum(adults + children), capacity)
    from catalog.bookings join catalog.departures on departures.id = departure_id
    where not is_cancelled and (order_id is not null or not is_overbooked)
    group by departures.id having sum(adults + children) > capacity`,
};

export const integrity: Integrity = {
  invariants: [departuresWithinCapacity],
  soldLines: sql`
    select id, case when outcome is not null then 'spent' when is_cancelled then 'cancelled' else 'live' end
    from catalog.bookings where order_id is not null`,
};
