import {
  actingTenant,
  type Context,
  defineEnum,
  defineTopic,
  type EventStream,
  ownedOrNotFound,
  sql,
  type Topic,
  type Transaction,
  type ValueOf,
} from "#kernel";
import { loadSession, type Session } from "../sessions/session.entity";
import { type Ticket, Tickets, ticketStates } from "../tickets/ticket.entity";

export const CheckInRefusal = defineEnum("CheckInRefusal", "Why a ticket was turned away.", {
  already_used: "It has been scanned before.",
  ticket_invalid: "It is unknown or refunded, or its session was called off.",
  wrong_session: "It is for another of the tenant's sessions.",
});
export type CheckInRefusal = ValueOf<typeof CheckInRefusal>;

export interface CheckIn {
  readonly refusal: CheckInRefusal | null;
  readonly ticket: Ticket | null;
  readonly at: Date;
}

export interface Admission {
  readonly ticketId: string;
  readonly sessionId: string;
}

export const ticketCheckedIn: Topic<Admission> = defineTopic("ticket.checked_in", {
  role: "operator",
  scope: "checkins.read",
});

function refusalOf(ticket: Ticket, session: Session): CheckInRefusal | null {
  if (ticket.status === "cancelled") return "ticket_invalid";
  if (ticket.sessionId !== session.id) return "wrong_session";
  if (ticket.status === "used") return "already_used";
  return session.calledOff ? "ticket_invalid" : null;
}

/** A refusal is an answer, not an error. The row lock lets one of several simultaneous scans in. */
export async function checkIn(tx: Transaction, sessionId: string, qrCode: string): Promise<CheckIn> {
  const session = ownedOrNotFound(tx.actor, await loadSession(tx, sessionId), "Session");
  const found = await tx.row<{ id: string }>(sql`
    select id from events.tickets where qr_code = ${qrCode} and tenant_id = ${session.tenantId}`);
  const ticket = found && (await tx.lock(Tickets, found.id));
  const at = tx.clock.now();
  const refusal = ticket ? refusalOf(ticket, session) : "ticket_invalid";
  if (ticket && !refusal) {
    ticketStates.move(ticket, "used");
    ticket.usedAt = at;
    ticket.checkedInBy = tx.actor.userId;
    tx.publish(ticketCheckedIn, ticket.tenantId, { ticketId: ticket.id, sessionId });
  }
  return { refusal, ticket, at };
}

export async function watchCheckIns(
  ctx: Context,
  sessionId: string | null | undefined,
): Promise<EventStream<Admission>> {
  const session = sessionId == null ? null : ownedOrNotFound(ctx.actor, await loadSession(ctx, sessionId), "Session");
  const ownTenantId = session?.tenantId ?? actingTenant(ctx.actor);
  return ctx.services.feed.watch(ticketCheckedIn, (admission, tenantId) =>
    tenantId === ownTenantId && (!session || admission.sessionId === session.id) ? [admission] : [],
  );
}
