import type { Managed } from "#kernel";
import { invalidField, isSameSecret, isUuid, notFound, sql, type Transaction } from "#kernel";
import { theHost, ticketHolder } from "../access";
import { doorChanged, loadAdmission, phaseAt } from "../admission/admission.entity";
import { hostedEvent } from "../hosting/host-event";
import { type Ticket, Tickets } from "../tickets/ticket.entity";
import { admit, type CheckIn, type CheckInRefusal } from "./check-in";

const CLOSED = { upcoming: "too_early", ongoing: null, ended: "too_late", cancelled: "ticket_invalid" } as const;

async function admitToEvent(
  tx: Transaction,
  ticket: Managed<Ticket>,
  mismatch: CheckInRefusal | null,
): Promise<CheckIn> {
  const admission = await loadAdmission(tx, ticket.eventId ?? "");
  const scan = admit(tx, ticket, {
    mismatch,
    closed: CLOSED[admission ? phaseAt(admission, tx.clock.now()) : "cancelled"],
  });
  if (admission && !scan.refusal) tx.publish(doorChanged, ticket.tenantId, { eventId: admission.id });
  return scan;
}

/** A buyer's unused ticket if they have one, so that one with several is let in on each in turn. */
async function nextTicketOf(tx: Transaction, eventId: string, userId: string | undefined): Promise<string> {
  if (userId === undefined) throw invalidField("ticketId", "is required if no user is named");
  const found =
    isUuid(userId) &&
    (await tx.row<{ id: string }>(sql`
    select id from events.tickets where event_id = ${eventId} and holder_id = ${userId} and status <> 'cancelled'
    order by status = 'used', issued_at, id limit 1`));
  return found ? found.id : "";
}

/** A guest's ticket names no user, but belongs to whoever has proved the address that it was bought under. */
async function belongsTo(tx: Transaction, { holderId, holderEmail }: Ticket, userId: string): Promise<boolean> {
  if (holderId !== null) return holderId === userId;
  const user = await tx.ports.people.find(tx, userId);
  return user?.emailProved === true && user.email === holderEmail;
}

/** The host ticks someone off the list. */
export async function checkInAttendee(
  tx: Transaction,
  eventId: string,
  ticketId?: string,
  userId?: string,
): Promise<CheckIn> {
  await hostedEvent(tx, eventId);
  const ticket = await tx.lock(Tickets, ticketId ?? (await nextTicketOf(tx, eventId, userId)));
  if (ticket?.eventId !== eventId) throw notFound("Ticket");
  const isTheirs = userId === undefined || (await belongsTo(tx, ticket, userId));
  return admitToEvent(tx, ticket, isTheirs ? null : "wrong_holder");
}

/** The host or the holder shows a ticket's code. */
export async function checkInByCode(tx: Transaction, ticketId: string, qrCode: string): Promise<CheckIn> {
  const ticket = await tx.lock(Tickets, ticketId);
  if (!ticket?.typeName || !(theHost.allows(tx.actor, ticket) || ticketHolder.allows(tx.actor, ticket)))
    throw notFound("Ticket");
  return admitToEvent(tx, ticket, isSameSecret(qrCode, ticket.qrCode) ? null : "wrong_code");
}
