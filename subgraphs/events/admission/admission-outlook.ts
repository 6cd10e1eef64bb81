import { type Context, localTime, type Outlook } from "#kernel";
import { loadEvent } from "../events/event.entity";
import { loadAdmission, loadTier } from "./admission.entity";

export async function admissionOutlook(ctx: Context, wanted: { ticketTypeId: string }): Promise<Outlook | null> {
  const tier = await loadTier(ctx, wanted.ticketTypeId);
  if (!tier) return null;
  const [event, admission] = await Promise.all([loadEvent(ctx, tier.eventId), loadAdmission(ctx, tier.eventId)]);
  if (!event || !admission) return null;
  const { name, startsAt, timezone, cancelledAt } = admission;
  return {
    description: `${name}, ${localTime(startsAt, timezone)}, ${tier.name}`,
    startsAt,
    calledOff: cancelledAt !== null,
    isPrivate: !event.isPublic,
    // A host who has deleted their account is still not the tenant.
    hostId: event.hostId ?? event.id,
  };
}
