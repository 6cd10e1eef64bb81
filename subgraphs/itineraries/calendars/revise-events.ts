import { type CalendarEvent, eventContentOf, sql, type TimedBooking, type Transaction } from "#kernel";
import type { CalendarFeed } from "./calendar-feed.entity";

/**
 * Compares the bookings with what the locked feed last served, and raises the sequence of each that differs. So no
 * domain has to count its changes, and one made elsewhere, such as a moved session, counts too. A booking that has
 * left the feed, say for another resource, stays as cancelled. A new link goes on from the older links' numbers.
 */
export async function reviseEvents(
  tx: Transaction,
  feed: CalendarFeed,
  bookings: readonly TimedBooking[],
  since: Date,
): Promise<CalendarEvent[]> {
  const current = bookings.map((booking) => ({
    booking_id: booking.id,
    content: eventContentOf(booking),
    ends_at: booking.endsAt,
  }));
  await tx.rows(sql`
    with present as (
      select * from json_to_recordset(${JSON.stringify(current)}) as given (booking_id uuid, content jsonb, ends_at timestamptz)),
    served as (select * from itineraries.calendar_events where feed_id = ${feed.id}),
    wanted as (
      select booking_id, served.content as served_content, coalesce(present.ends_at, served.ends_at) as ends_at,
        coalesce(present.content, served.content || '{"status": "cancelled"}') as content
      from present full join served using (booking_id))
    insert into itineraries.calendar_events (tenant_id, feed_id, booking_id, content, ends_at, sequence, changed_at)
    select ${feed.tenantId}, ${feed.id}, booking_id, content, ends_at,
      (select coalesce(max(sequence) + 1, 0) from itineraries.calendar_events as earlier where earlier.booking_id = wanted.booking_id),
      ${tx.clock.now()}
    from wanted where ends_at > ${since} and content is distinct from served_content
    on conflict (feed_id, booking_id) do update
      set content = excluded.content, ends_at = excluded.ends_at, sequence = excluded.sequence, changed_at = excluded.changed_at`);
  await tx.rows(sql`delete from itineraries.calendar_events where feed_id = ${feed.id} and ends_at <= ${since}`);
  return tx.rows(sql`
    select booking_id as "bookingId", content, sequence, changed_at as "changedAt"
    from itineraries.calendar_events where feed_id = ${feed.id} order by content ->> 'start', booking_id`);
}
