import { type Actor, ANONYMOUS, type Context, type Role, sql, tenantStaff } from "#kernel";
import { currentRole } from "../delegation/delegates";
import { customerSources, type KindSources } from "../itinerary/find-itinerary";
import type { CalendarFeed } from "./calendar-feed.entity";

type Shown = Pick<CalendarFeed, "tenantId" | "subject" | "kinds">;

const customerReaders = tenantStaff("staff", "guests.read", "guests.write");

export function sourcesOf(ctx: Context, { subject }: Pick<CalendarFeed, "subject">): KindSources {
  return subject === "resource" ? [["appointment", ctx.ports.resourceDiaries]] : customerSources(ctx);
}

function staffMayRead(ctx: Context, actor: Actor, feed: Shown): boolean {
  return (
    (feed.subject === "resource" || customerReaders.allows(actor, feed)) &&
    sourcesOf(ctx, feed).every(([kind, { readers }]) => !feed.kinds.includes(kind) || readers.allows(actor, feed))
  );
}

/** Whether the staff who made a link may still read all that it shows. True if they are not known. */
export async function isWithinMakersRights(ctx: Context, feed: CalendarFeed): Promise<boolean> {
  const { tenantId, userId, role, followsMembership, scopes, expiresAt } = feed;
  if (userId === null || role === null || followsMembership === null || scopes === null) return true;
  if (expiresAt && expiresAt <= ctx.clock.now()) return false;
  const membership = await ctx.row<{ role: Role }>(sql`
    select role from identity.memberships where tenant_id = ${tenantId} and user_id = ${userId}`);
  const makerRole = membership?.role ?? null;
  const maker = { ...ANONYMOUS, userId, tenantId, scopes, role: currentRole({ role, followsMembership, makerRole }) };
  return staffMayRead(ctx, maker, feed);
}
