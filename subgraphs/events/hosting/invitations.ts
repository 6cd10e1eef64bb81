import { isUuid, sql, type Transaction } from "#kernel";
import type { Event } from "../events/event.entity";
import { hostedEvent } from "./host-event";

export async function invite(tx: Transaction, eventId: string, userId: string): Promise<Event> {
  const event = await hostedEvent(tx, eventId);
  await tx.ports.people.keep(tx, userId);
  await tx.rows(sql`
    insert into events.invitations (tenant_id, event_id, user_id) values (${event.tenantId}, ${eventId}, ${userId})
    on conflict do nothing`);
  return event;
}

export async function uninvite(tx: Transaction, eventId: string, userId: string): Promise<Event> {
  const event = await hostedEvent(tx, eventId);
  if (isUuid(userId))
    await tx.rows(sql`delete from events.invitations where event_id = ${eventId} and user_id = ${userId}`);
  return event;
}
