import { type Context, localTime, type Outlook } from "#kernel";
import { loadSession, type Session, salesEndOf } from "./session.entity";

/** By the seller's terms, which do not bind its staff. */
export async function isPastCutOff(ctx: Context, { id, eventId, tenantId, startsAt }: Session): Promise<boolean> {
  return (await ctx.ports.pricing.cutOffsOf(ctx, tenantId)).isPast("seat", { countsAs: [id, eventId], startsAt });
}

export async function sessionOutlook(ctx: Context, wanted: { sessionId: string }): Promise<Outlook | null> {
  const session = await loadSession(ctx, wanted.sessionId);
  if (!session) return null;
  const { eventName, name, startsAt, timezone, calledOff } = session;
  const description = `${eventName}, ${name}, ${localTime(startsAt, timezone)}`;
  return { description, startsAt, soldUntil: salesEndOf(session), calledOff };
}
