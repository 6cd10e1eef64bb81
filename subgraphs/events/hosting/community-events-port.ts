import { sql, type Transaction } from "#kernel";
import { inPhase, loadTier, loadTiersOfEvent, placesTaken } from "../admission/admission.entity";
import { freeLapsedPlaces, passEventGate } from "../admission/places";
import { visibleEvent } from "../events/find-events";
import type { CommunityEvents } from "../port";
import { callOff } from "./cancel-event";
import { removeEvent } from "./host-event";

/** An event with no buyers is deleted. One with buyers stays, with no host, and is cancelled unless it is over. */
export async function forgetUser(tx: Transaction, userId: string): Promise<void> {
  const hosted = await tx.rows<{ id: string; tenantId: string; open: boolean }>(sql`
    select id, events.tenant_id as "tenantId", ${inPhase("open", tx.clock.now())} as open
    from events.events join events.general_admissions using (id) where host_id = ${userId} order by id`);
  for (const event of hosted) {
    await passEventGate(tx, event.id, "exclusive");
    if (placesTaken(await loadTiersOfEvent(tx, event.id)) === 0) {
      await freeLapsedPlaces(tx, event.id);
      await removeEvent(tx, event);
    } else if (event.open) await callOff(tx, event.id);
  }
  await tx.rows(sql`
    update events.tickets set host_id = null where event_id = any(${hosted.map(({ id }) => id)}::uuid[])`);
  await tx.rows(sql`update events.events set host_id = null where host_id = ${userId}`);
  await tx.rows(sql`update events.tickets set holder_id = null where holder_id = ${userId}`);
  await tx.rows(sql`update events.admission_holds set user_id = null where user_id = ${userId}`);
  await tx.rows(sql`delete from events.invitations where user_id = ${userId}`);
}

export const communityEvents: CommunityEvents = {
  isVisible: async (ctx, eventId) => (await visibleEvent(ctx, eventId)) !== null,
  async ticketTypeIdsOf(ctx, eventId) {
    const event = await visibleEvent(ctx, eventId);
    return event ? (await loadTiersOfEvent(ctx, event.id)).map(({ id }) => id) : [];
  },
  eventIdOf: async (ctx, ticketTypeId) => (await loadTier(ctx, ticketTypeId))?.eventId ?? null,
};
