import type { Transaction } from "#kernel";
import type { Event } from "../events/event.entity";
import { hostedEvent } from "./host-event";
import { Invitations } from "./invitation.entity";

export async function invite(tx: Transaction, eventId: string, userId: string): Promise<Event> {
  const event = await hostedEvent(tx, eventId);
  await tx.ports.people.keep(tx, userId);
  const invitation = { eventId: event.id, userId };
  await tx.lockOrInsert(Invitations, invitation, { tenantId: event.tenantId, ...invitation });
  return event;
}

export async function uninvite(tx: Transaction, eventId: string, userId: string): Promise<Event> {
  const event = await hostedEvent(tx, eventId);
  const invitation = await tx.lock(Invitations, { eventId: event.id, userId });
  if (invitation) await tx.remove(invitation);
  return event;
}
