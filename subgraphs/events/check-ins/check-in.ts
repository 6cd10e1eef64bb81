import type { Managed } from "#kernel";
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
import { loadSession } from "../sessions/session.entity";
import { type Ticket, Tickets, ticketStates } from "../tickets/ticket.entity";

export const CheckInRefusal = defineEnum("CheckInRefusal", "Why a ticket was turned away.", {
  already_used: "It has been scanned before.",
  ticket_invalid: "It is unknown or refunded, or its session or event was called off.",
  wrong_session: "It is for another of the tenant's sessions or events.",
  wrong_code: "The code is not this ticket's.",
  wrong_holder: "It is not the named user's.",
  too_early: "Its community event has not started.",
  too_late: "Its community event is over.",
});
export type CheckInRefusal = ValueOf<typeof CheckInRefusal>;

export interface CheckIn {
  readonly refusal: CheckInRefusal | null;
  readonly ticket: Ticket | null;
  readonly at: Date;
}

export interface Admission {
  readonly ticketId: string;
  /** One of these two, by the kind of ticket. */
  readonly sessionId?: string;
  readonly eventId?: string | null;
}

export const ticketCheckedIn: Topic<Admission> = defineTopic("ticket.checked_in", {
  role: "operator",
  scope: "checkins.read",
  tell: ({ ticketId }) => ({ summary: "Ticket checked in", subject: { type: "Ticket", id: ticketId } }),
});

/** What a door says of a ticket: whether it is the wrong one, and whether the door is shut. */
interface Door {
  readonly mismatch: CheckInRefusal | null;
  readonly closed: CheckInRefusal | null;
}

function refusalOf(ticket: Ticket, { mismatch, closed }: Door): CheckInRefusal | null {
  if (ticket.status === "cancelled") return "ticket_invalid";
  return mismatch ?? (ticket.status === "used" ? "already_used" : closed);
}

/** The one rule for every door. A refusal is an answer, not an error. The ticket's lock lets one of several scans in. */
export function admit(tx: Transaction, ticket: Managed<Ticket>, door: Door): CheckIn {
  const at = tx.clock.now();
  const refusal = refusalOf(ticket, door);
  if (!refusal) {
    ticketStates.move(ticket, "used");
    ticket.usedAt = at;
    ticket.checkedInBy = tx.actor.userId;
    const { id: ticketId, sessionId, eventId } = ticket;
    tx.publish(ticketCheckedIn, ticket.tenantId, sessionId ? { ticketId, sessionId } : { ticketId, eventId });
  }
  return { refusal, ticket, at };
}

export async function checkIn(tx: Transaction, sessionId: string, qrCode: string): Promise<CheckIn> {
  const session = ownedOrNotFound(tx.actor, await loadSession(tx, sessionId), "Session");
  const found = await tx.row<{ id: string }>(sql`
    select id from events.tickets where qr_code = ${qrCode} and tenant_id = ${session.tenantId}`);
  const ticket = found && (await tx.lock(Tickets, found.id));
  // A reissue may have voided the code while this waited for the lock.
  if (ticket?.qrCode !== qrCode) return { refusal: "ticket_invalid", ticket: null, at: tx.clock.now() };
  return admit(tx, ticket, {
    mismatch: ticket.sessionId === session.id ? null : "wrong_session",
    closed: session.calledOff ? "ticket_invalid" : null,
  });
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
