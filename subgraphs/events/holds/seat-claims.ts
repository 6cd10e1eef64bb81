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

async function moveClaims(tx: Transaction, which: Sql, to: "sold" | "released"): Promise<SeatClaim[]> {
  const moved = await tx.rows<SeatClaim>(sql`
    update events.seat_claims set state = ${to} where id = any(array(${lockingClaims(which)})) returning ${SeatClaims.columns}`);
  announceSeats(tx, moved, to === "sold" ? "sold" : "available");
  return moved;
}

export async function releaseClaims(tx: Transaction, which: Sql): Promise<void> {
  await moveClaims(tx, which, "released");
}

export function releaseLapsedClaimsOn(tx: Transaction, seatIds: readonly string[]): Promise<void> {
  return releaseClaims(tx, sql`seat_id ${isAnyOf(seatIds)} and state = 'held' and expires_at <= ${tx.clock.now()}`);
}

/** Sells all of a hold's seats, or none and returns null if another buyer has since taken one. */
export async function sellClaims(tx: Transaction, holdId: string): Promise<SeatClaim[] | null> {
  const claims = await tx.rows<Pick<SeatClaim, "state">>(sql`
    select state from events.seat_claims where hold_id = ${holdId} order by seat_id for update`);
  return claims.every(({ state }) => state === "held") ? moveClaims(tx, sql`hold_id = ${holdId}`, "sold") : null;
}
