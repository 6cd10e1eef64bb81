import { type Actor, type Context, type RowRule, type TenantRow, tenantStaff } from "#kernel";
import { allSources, type Sources } from "../items/find-itinerary";
import type { CalendarFeed } from "./calendar-feed.entity";

export const tokenManagers: RowRule<TenantRow> = tenantStaff("admin", "tokens.manage");

export function sourcesOf(ctx: Context, { subject }: Pick<CalendarFeed, "subject">): Sources {
  return subject === "resource" ? [ctx.ports.resourceDiaries] : allSources(ctx);
}

function staffMayRead(ctx: Context, actor: Actor, feed: CalendarFeed): boolean {
  return (
    (feed.subject === "resource" || ctx.ports.customers.readers.allows(actor, feed)) &&
    sourcesOf(ctx, feed).every(({ kind, readers }) => !feed.kinds.includes(kind) || readers.allows(actor, feed))
  );
}

/** Whether the staff who made a link may still read all that it shows. True if they are not known. */
export async function isWithinMakersRights(ctx: Context, feed: CalendarFeed): Promise<boolean> {
  const { tenantId, userId, role, followsMembership, scopes, expiresAt } = feed;
  if (userId === null || role === null || followsMembership === null || scopes === null) return true;
  if (expiresAt && expiresAt <= ctx.clock.now()) return false;
  const maker = await ctx.ports.delegation.actorOf(ctx, { tenantId, userId, role, followsMembership, scopes });
  return staffMayRead(ctx, maker, feed);
}
