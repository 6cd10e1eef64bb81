import { type ReturnedLine, randomSecret, type Sale, type SoldLine, sql, type Transaction } from "#kernel";
import type { SeatClaim } from "../holds/hold.entity";
import { releaseClaims } from "../holds/seat-claims";
import { type Session, SessionViews } from "../sessions/session.entity";
import { Tickets } from "./ticket.entity";

export function issueTickets(
  tx: Transaction,
  { orderId, customerId, buyer }: Sale,
  session: Session,
  claims: readonly SeatClaim[],
): Promise<void> {
  const issuedAt = tx.clock.now();
  return tx.insertMany(
    Tickets,
    claims.map(({ id, tenantId, sessionId, seatId, sector, row, number }) => ({
      id,
      tenantId,
      orderId,
      customerId,
      sessionId,
      seatId,
      sector,
      row,
      number,
      holderName: buyer.name,
      holderEmail: buyer.email,
      qrCode: `tkt_${randomSecret(24)}`,
      status: "valid",
      soldForStart: session.startsAt,
      issuedAt,
      usedAt: null,
      checkedInBy: null,
    })),
  );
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
  await tx.rows(sql`update events.tickets set status = 'cancelled' where id = any(${ids}::uuid[])`);
  await releaseClaims(tx, sql`id = any(${ids}::uuid[])`);
}
