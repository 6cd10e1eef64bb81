import { groupBy, isAnyOf, type Sql, sql, type Transaction } from "#kernel";
import { type SeatStatus, seatsChanged } from "../seats/seat.entity";
import { type SeatClaim, SeatClaims } from "./hold.entity";

export function announceSeats(tx: Transaction, claims: readonly SeatClaim[], status: SeatStatus): void {
  for (const [sessionId, ofSession] of groupBy(claims, (claim) => String(claim.sessionId))) {
    const seats = ofSession.map((claim) => ({ id: String(claim.seatId), status }));
    tx.publish(seatsChanged, ofSession[0]?.tenantId ?? null, { sessionId, seats });
  }
}

/** Locks in seat order, as every writer of claims does, so that two of them cannot deadlock. */
function lockingClaims(which: Sql): Sql {
  return sql`select id from events.seat_claims where state <> 'released' and ${which} order by seat_id for update`;
}

export async function releaseClaims(tx: Transaction, which: Sql): Promise<void> {
  const released = await tx.rows<SeatClaim>(sql`
    update events.seat_claims set state = 'released' where id = any(array(${lockingClaims(which)})) returning ${SeatClaims.columns}`);
  announceSeats(tx, released, "available");
}

export function releaseLapsedClaimsOn(tx: Transaction, seatIds: readonly string[]): Promise<void> {
  return releaseClaims(tx, sql`seat_id ${isAnyOf(seatIds)} and state = 'held' and expires_at <= ${tx.clock.now()}`);
}

export function lockClaimsOfHold(tx: Transaction, holdId: string): Promise<SeatClaim[]> {
  return tx.rows(sql`
    select ${SeatClaims.columns} from events.seat_claims where hold_id = ${holdId} order by seat_id for update`);
}

/** Sells all of a hold's locked claims, or none and returns false if another buyer has since taken a seat. */
export function sellClaims(tx: Transaction, holdId: string, claims: readonly SeatClaim[]): boolean {
  if (claims.some(({ state }) => state !== "held")) return false;
  tx.write(sql`update events.seat_claims set state = 'sold' where hold_id = ${holdId} and state = 'held'`);
  announceSeats(tx, claims, "sold");
  return true;
}
