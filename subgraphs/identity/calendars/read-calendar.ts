import { escape as escapeText, ICalCalendar, ICalEventStatus } from "ical-generator";
import {
  type Context,
  DAY,
  type ItineraryStatus,
  later,
  notFound,
  sha256,
  sql,
  type TimedBooking,
  transact,
} from "#kernel";
import { loadCustomer } from "../customers/customer.entity";
import { customerSources, itemsOf, type KindSources, matching } from "../itinerary/find-itinerary";
import { loadTenant } from "../tenants/find-tenants";
import { loadUser } from "../users/user.entity";
import { type CalendarFeed, CalendarFeeds } from "./calendar-feed.entity";
import { type CalendarEvent, reviseEvents } from "./revise-events";

const HISTORY = 90 * DAY;
const REFRESH_SECONDS = 900;

const STATUSES: Readonly<Record<ItineraryStatus, ICalEventStatus>> = {
  tentative: ICalEventStatus.TENTATIVE,
  confirmed: ICalEventStatus.CONFIRMED,
  cancelled: ICalEventStatus.CANCELLED,
  no_show: ICalEventStatus.CANCELLED,
};

/** Null if its subject is gone, or is no longer the record of the user who made the link. */
async function subjectName(ctx: Context, { subject, subjectId, ownerId }: CalendarFeed): Promise<string | null> {
  if (subject === "resource") return (await ctx.ports.resourceDiaries.find(ctx, subjectId))?.name ?? null;
  const customer = await loadCustomer(ctx, subjectId);
  if (ownerId !== null && (await loadUser(ctx, ownerId))?.email !== customer?.email) return null;
  return customer?.name ?? null;
}

function bookingsOf(
  ctx: Context,
  { tenantId, subject, subjectId, ownerId, kinds }: CalendarFeed,
  since: Date,
): Promise<TimedBooking[]> {
  const sources: KindSources =
    subject === "resource" ? [["appointment", ctx.ports.resourceDiaries]] : customerSources(ctx);
  const { columns, from } = itemsOf(ctx, sources, {
    tenantId,
    subjectId: sql`${subjectId}::uuid`,
    own: ownerId !== null,
  });
  return ctx.rows(sql`select ${columns} from ${from} where ${matching({ kinds, endsAfter: since })}`);
}

/** iCalendar has no way to write a control character other than a line break. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\r\n]/gu, " ");
}

/** Times are written in UTC, which needs no VTIMEZONE and which every client shows in its reader's zone. */
function writeCalendar(name: string, events: readonly CalendarEvent[]): string {
  const calendar = new ICalCalendar({
    // The library escapes an event's text, but not the calendar's name.
    name: escapeText(printable(name), false),
    prodId: { company: "Foyer", product: "Calendar feed", language: "EN" },
    ttl: REFRESH_SECONDS,
    events: events.map(
      ({ bookingId, sequence, changedAt, content: { title, location, start, end, allDay, status } }) => ({
        id: `${bookingId}@foyer`,
        sequence,
        stamp: changedAt,
        lastModified: changedAt,
        summary: printable(title),
        location: location && printable(location),
        start: new Date(start),
        // RFC 5545 allows no end that is not after the start.
        end: end > start ? new Date(end) : null,
        allDay,
        status: STATUSES[status],
      }),
    ),
  });
  return `${calendar.toString()}\r\n`;
}

/** An unknown link and a revoked one get the same answer. */
export async function readCalendar(ctx: Context, secret: string): Promise<string> {
  const found = await ctx.row<{ id: string }>(sql`
    select id from identity.calendar_feeds where secret_hash = ${sha256(secret)} and revoked_at is null`);
  if (!found) throw notFound("Calendar");
  return transact(ctx, async (tx) => {
    // Readers of one link take turns, so that an older view of a booking never gets the higher sequence.
    const feed = await tx.lock(CalendarFeeds, found.id);
    const name = feed && feed.revokedAt === null ? await subjectName(tx, feed) : null;
    if (!feed || name === null) throw notFound("Calendar");
    feed.lastReadAt = tx.clock.now();
    const since = later(feed.lastReadAt, -HISTORY);
    const events = await reviseEvents(tx, feed, await bookingsOf(tx, feed, since), since);
    return writeCalendar(`${name} at ${(await loadTenant(tx, feed.tenantId))?.name}`, events);
  });
}
