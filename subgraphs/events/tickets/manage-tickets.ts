import {
  applyChanges,
  type BuyerContact,
  type BuyerCorrection,
  contactFields,
  type Deal,
  type Managed,
  randomSecret,
  sql,
  type Transaction,
} from "#kernel";
import type { SeatClaim } from "../holds/hold.entity";
import type { Session } from "../sessions/session.entity";
import { type Ticket, Tickets } from "./ticket.entity";

export function newQrCode(): string {
  return `tkt_${randomSecret(24)}`;
}

/** What tickets of both kinds start from. */
export function newTicket(
  tx: Transaction,
  { id, tenantId }: { id: string; tenantId: string },
  { orderId, customerId }: Deal,
  contact: BuyerContact,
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
    ...contactFields("holder", contact),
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
  deal: Deal,
  contact: BuyerContact,
  session: Session,
  claims: readonly SeatClaim[],
): Promise<void> {
  return tx.insertMany(
    Tickets,
    claims.map((claim) => {
      const { sessionId, seatId, sector, row, number } = claim;
      return { ...newTicket(tx, claim, deal, contact, session.startsAt), sessionId, seatId, sector, row, number };
    }),
  );
}

export async function voidTickets(tx: Transaction, ids: readonly string[]): Promise<void> {
  await tx.rows(sql`update events.tickets set status = 'cancelled' where id = any(${ids}::uuid[])`);
}

/** Makes a refund and a scan of the same ticket take turns. */
export function lockTickets(tx: Transaction, ids: readonly string[]): Promise<Managed<Ticket>[]> {
  return tx.lockAll(Tickets, { id: { $in: [...ids] } });
}

/** Whoever has a mistyped address has seen the QR codes, so a new address gets new ones. */
export async function correctTickets(
  tx: Transaction,
  ids: readonly string[],
  { changes, customerId }: BuyerCorrection,
): Promise<void> {
  for (const ticket of await lockTickets(tx, ids)) {
    applyChanges(ticket, { ...contactFields("holder", changes), customerId });
    if (changes.email !== undefined) applyChanges(ticket, { qrCode: newQrCode(), holderId: null });
  }
}
