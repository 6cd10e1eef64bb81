import { randomUUID } from "node:crypto";
import { HoldAllowance, holderOf, isUuid, later, notFound, SECOND, sql, type Transaction } from "#kernel";
import { requireDistinctPlaces, seatsAtPlaces } from "../seats/manage-seats";
import { type SeatRow, Seats } from "../seats/seat.entity";
import type { SeatPlace } from "../seats/seat-place";
import { loadSession, type Session } from "../sessions/session.entity";
import { isPastCutOff } from "../sessions/session-outlook";
import { countTakenSeats, passGate } from "../sessions/taken-seats";
import { type Hold, Holds, loadClaimsOfHold, type SeatClaim, SeatClaims } from "./hold.entity";
import { announceSeats, releaseLapsedClaimsOn } from "./seat-claims";
import type { Leeway } from "./seat-rules";
import {
  byId,
  capacityCanBind,
  capacityRefusal,
  choiceRefusal,
  demandForSeats,
  isFreeSeat,
  pastCutOff,
  salesRefusal,
  seatTaken,
} from "./seat-rules";

interface PlacedHold {
  readonly session: Session;
  readonly hold: Hold;
  readonly claims: readonly SeatClaim[];
}

/** So many of any seats. `from` is where free ones were just seen to start, which spares a search through those sold. */
interface AnySeats {
  readonly quantity: number;
  readonly from: SeatPlace;
}

async function requireCapacity(tx: Transaction, session: Session, wanted: number): Promise<void> {
  if (wanted === 0 || !capacityCanBind(session)) return;
  await tx.lockName(`events.capacity:${session.id}`);
  const refusal = capacityRefusal(session, wanted, await countTakenSeats(tx, session.id));
  if (refusal) throw refusal;
}

async function claimSeats(
  tx: Transaction,
  session: Session,
  hold: Hold,
  seats: readonly SeatRow[],
): Promise<readonly SeatClaim[]> {
  const claims = seats.map(
    ({ id, sector, row, number, ownPrice }): SeatClaim => ({
      id: randomUUID(),
      tenantId: hold.tenantId,
      holdId: hold.id,
      sessionId: session.id,
      seatId: id,
      sector,
      row,
      number,
      price: ownPrice ?? session.price,
      state: "held",
      expiresAt: hold.expiresAt,
    }),
  );
  const seatIds = seats.map(({ id }) => id);
  const [, [lost], inListedOrder] = await Promise.all([
    releaseLapsedClaimsOn(tx, seatIds),
    tx.insertUnlessTaken(SeatClaims, claims),
    loadClaimsOfHold(tx, hold.id),
  ]);
  if (lost) throw seatTaken(session, lost);
  announceSeats(tx, claims, "held");
  return inListedOrder;
}

/** Passes over seats that another buyer is choosing at this moment, so a rush for any seats does not collide. */
async function firstFreeSeats(tx: Transaction, session: Session, { quantity, from }: AnySeats): Promise<SeatRow[]> {
  return byId(
    await tx.rows<SeatRow>(sql`
      select ${Seats.columns} from events.seats where ${isFreeSeat(session.id, tx.clock.now())}
        and (sector, "row", number) >= (${from.sector}, ${from.row}, ${from.number})
      order by sector, "row", number limit ${quantity} for no key update skip locked`),
  );
}

export function openHold(
  tx: Transaction,
  { id: sessionId, tenantId, currency }: Pick<Session, "id" | "tenantId" | "currency">,
  expiresAt: Date,
  orderId: string | null,
): Promise<Hold> {
  const [holder, createdAt] = [holderOf(tx), tx.clock.now()];
  return tx.insert(Holds, {
    id: randomUUID(),
    tenantId,
    sessionId,
    holder,
    status: "active",
    orderId,
    currency,
    expiresAt,
    createdAt,
  });
}

export async function holdSeats(
  tx: Transaction,
  sessionId: string,
  wanted: readonly SeatPlace[] | AnySeats,
  expiresAt: Date,
  orderId: string | null,
  leeway?: Leeway,
): Promise<PlacedHold> {
  const [session, named] = await Promise.all([
    passGate(tx, sessionId, "buyer"),
    "quantity" in wanted ? [] : seatsAtPlaces(tx, sessionId, wanted),
  ]);
  if (!session?.isPublic) throw notFound("Session");
  const now = tx.clock.now();
  const closed = salesRefusal(session, now, leeway);
  if (closed) throw closed;

  const seats = "quantity" in wanted ? await firstFreeSeats(tx, session, wanted) : named;
  const refusal = choiceRefusal(session, "quantity" in wanted ? wanted.quantity : wanted, seats);
  if (refusal) throw refusal;
  await requireCapacity(tx, session, seats.length - (leeway?.kept ?? 0));
  const hold = await openHold(tx, session, expiresAt, orderId);
  // Commerce judges the cut-off of a hold that has an order. For any other, the read shares the claims' round trip.
  const [isCutOff, claims] = await Promise.all([
    !orderId && isPastCutOff(tx, session),
    claimSeats(tx, session, hold, seats),
  ]);
  if (isCutOff) throw pastCutOff(session);
  return { session, hold, claims };
}

export async function placeHold(tx: Transaction, sessionId: string, places: readonly SeatPlace[]): Promise<PlacedHold> {
  if (!isUuid(sessionId)) throw notFound("Session");
  // Only a member can be exempt as the seller's staff, so only then does the seller matter yet.
  const sellerId = tx.actor.role && (await loadSession(tx, sessionId))?.tenantId;
  const deadlines = sql`
    select holds.expires_at from events.holds join events.seat_claims on hold_id = holds.id
    where holder = ${holderOf(tx)} and status = 'active'`;
  const [allowance] = await Promise.all([
    HoldAllowance.ofCaller(tx, sellerId ?? "", places.length, deadlines),
    tx.ports.waitlists.serve(tx, sessionId),
  ]);
  requireDistinctPlaces(places, "seats");
  const placed = await holdSeats(tx, sessionId, places, later(tx.clock.now(), tx.settings.holdSeconds * SECOND), null);
  const { id: holdId, tenantId, expiresAt } = placed.hold;
  if ((tx.actor.namedTenantId ?? tenantId) !== tenantId) throw notFound("Session");
  await allowance.spend(tx, tenantId, [{ holdId, demand: demandForSeats(placed.session, places.length) }], expiresAt);
  return placed;
}
