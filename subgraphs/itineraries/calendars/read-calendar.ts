import { type Context, DAY, later, notFound, sha256, sql, type TimedBooking, transact, writeCalendar } from "#kernel";
import { itemsOf, matching } from "../items/find-itinerary";
import { type CalendarFeed, CalendarFeeds } from "./calendar-feed.entity";
import { isWithinMakersRights, sourcesOf } from "./feed-rights";
import { reviseEvents } from "./revise-events";

const HISTORY = 90 * DAY;
const REFRESH_SECONDS = 900;

/** Null if its subject is gone, or is no longer the record of the user who made the link. */
async function subjectName(ctx: Context, { subject, subjectId, ownerId }: CalendarFeed): Promise<string | null> {
  if (subject === "resource") return (await ctx.ports.resourceDiaries.find(ctx, subjectId))?.name ?? null;
  const customer = await ctx.ports.customers.find(ctx, subjectId);
  if (ownerId !== null) {
    const owner = await ctx.ports.people.find(ctx, ownerId);
    if (!owner?.emailProved || owner.email !== customer?.mailbox) return null;
  }
  return customer?.name ?? null;
}

function bookingsOf(
  ctx: Context,
  { tenantId, subject, subjectId, ownerId, kinds }: CalendarFeed,
  since: Date,
): Promise<TimedBooking[]> {
  const { columns, from } = itemsOf(sourcesOf(ctx, { subject }), {
    tenantId,
    subjectId: sql`${subjectId}::uuid`,
    own: ownerId !== null,
  });
  return ctx.rows(sql`select ${columns} from ${from} where ${matching({ kinds, endsAfter: since })}`);
}

/** An unknown link and one that has ended get the same answer. */
export async function readCalendar(ctx: Context, secret: string): Promise<string> {
  const found = await ctx.row<{ id: string }>(sql`
    select id from itineraries.calendar_feeds where secret_hash = ${sha256(secret)} and revoked_at is null`);
  if (!found) throw notFound("Calendar");
  return transact(ctx, async (tx) => {
    // Readers of one link take turns, so that an older view of a booking never gets the higher sequence.
    const feed = await tx.lock(CalendarFeeds, found.id);
    const works = feed && feed.revokedAt === null && (await isWithinMakersRights(tx, feed));
    const name = works ? await subjectName(tx, feed) : null;
    if (!feed || name === null) throw notFound("Calendar");
    feed.lastReadAt = tx.clock.now();
    const since = later(feed.lastReadAt, -HISTORY);
    const events = await reviseEvents(tx, feed, await bookingsOf(tx, feed, since), since);
    const title = `${name} at ${(await tx.ports.tenants.find(tx, feed.tenantId))?.name}`;
    return writeCalendar({ product: "Calendar feed", name: title, refreshSeconds: REFRESH_SECONDS }, events);
  });
}
