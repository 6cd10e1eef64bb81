import {
  applyChanges,
  type BuyerCorrection,
  contactFields,
  type ReturnedLine,
  randomSecret,
  type Sale,
  type SoldLine,
  sql,
  type Transaction,
} from "#kernel";
import type { SeatClaim } from "../holds/hold.entity";
import { releaseClaims } from "../holds/seat-claims";
import { type Session, SessionViews } from "../sessions/session.entity";
import { type Ticket, Tickets } from "./ticket.entity";

function newQrCode(): string {
  return `tkt_${randomSecret(24)}`;
}

/** What tickets of both kinds start from. */
export function newTicket(
  tx: Transaction,
  { id, tenantId }: { id: string; tenantId: string },
  { orderId, customerId, buyer }: Sale,
  soldForStart: Date,
): Ticket {
  return {
    id,
    tenantId,
    orderId,
    customerId,
    sessionId: null,
    seatId: null,
    sector: null,
    row: null,
    number: null,
    eventId: null,
    typeName: null,
    quantity: 1,
    holderId: null,
    hostId: null,
    ...contactFields("holder", buyer),
    qrCode: newQrCode(),
    status: "valid",
    soldForStart,
    issuedAt: tx.clock.now(),
    usedAt: null,
    checkedInBy: null,
  };
}

export function issueTickets(
  tx: Transaction,
  sale: Sale,
  session: Session,
  claims: readonly SeatClaim[],
): Promise<void> {
  return tx.insertMany(
    Tickets,
    claims.map((claim) => {
      const { sessionId, seatId, sector, row, number } = claim;
      return { ...newTicket(tx, claim, sale, session.startsAt), sessionId, seatId, sector, row, number };
    }),
  );
}

export async function voidTickets(tx: Transaction, ids: readonly string[]): Promise<void> {
  await tx.rows(sql`update events.tickets set status = 'cancelled' where id = any(${ids}::uuid[])`);
}

/** The lock makes a refund and a scan of the same ticket take turns. */
export function inspectTickets(tx: Transaction, ids: readonly string[]): Promise<SoldLine[]> {
  return tx.rows(sql`
    select tickets.id, tickets.used_at is not null as used,
      coalesce(sessions.starts_at, sold_for_start) as "startsAt",
      coalesce(${SessionViews.column("calledOff")}, true) as "calledOff",
      case when sessions.starts_at <> sold_for_start then sessions.rescheduled_at end as "rescheduledAt"
    from events.tickets left join (${SessionViews.from}) on sessions.id = tickets.session_id
    where tickets.id = any(${ids}::uuid[]) order by tickets.id for update of tickets`);
}

export async function cancelTickets(tx: Transaction, lines: readonly ReturnedLine[]): Promise<void> {
  const ids = lines.map(({ id }) => id);
  await voidTickets(tx, ids);
  await releaseClaims(tx, sql`id = any(${ids}::uuid[])`);
}

/** Whoever has a mistyped address has seen the QR codes, so a new address gets new ones. */
export async function correctTickets(
  tx: Transaction,
  ids: readonly string[],
  { changes, customerId }: BuyerCorrection,
): Promise<void> {
  const tickets = await Promise.all(ids.toSorted().map((id) => tx.lock(Tickets, id)));
  for (const ticket of tickets.filter((found) => found !== null)) {
    applyChanges(ticket, { ...contactFields("holder", changes), customerId });
    if (changes.email !== undefined) applyChanges(ticket, { qrCode: newQrCode(), holderId: null });
  }
}
