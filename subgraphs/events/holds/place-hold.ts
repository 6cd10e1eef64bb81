import { randomUUID } from "node:crypto";
import {
  type Context,
  conflict,
  type Demand,
  HoldAllowance,
  holderOf,
  isUuid,
  later,
  notFound,
  SECOND,
  type SeatPlace,
  sql,
  type Transaction,
} from "#kernel";
import { requireDistinctPlaces, seatsAtPlaces } from "../seats/manage-seats";
import { placeKey, type SeatRow, Seats, seatLabel } from "../seats/seat.entity";
import { isOnSale, loadSession, type Session } from "../sessions/session.entity";
import { countTakenSeats, passGate } from "../sessions/taken-seats";
import { type Hold, Holds, loadClaimsOfHold, type SeatClaim, SeatClaims } from "./hold.entity";
import { announceSeats, releaseLapsedClaimsOn } from "./seat-claims";

interface PlacedHold {
  readonly hold: Hold;
  readonly claims: readonly SeatClaim[];
}

function unavailable(session: Session, reason: string, message: string, seat?: SeatPlace): Error {
  return conflict("INVENTORY_UNAVAILABLE", message, { sessionId: session.id, reason, seat: seat && seatLabel(seat) });
}

function requireSeats(session: Session, places: readonly SeatPlace[], seats: SeatRow[]): SeatRow[] {
  const unknown = places.find((place) => !seats.some((seat) => placeKey(seat) === placeKey(place)));
  if (unknown) throw unavailable(session, "no_such_seat", `The session has no seat ${seatLabel(unknown)}`, unknown);
  const blocked = seats.find((seat) => seat.blocked);
  if (blocked) throw unavailable(session, "blocked", `The seat ${seatLabel(blocked)} is not on sale`, blocked);
  return seats;
}

/** Where the map has no more seats than the capacity, one claim per seat is guard enough, and buyers need not queue. */
async function requireCapacity(tx: Transaction, session: Session, wanted: number): Promise<void> {
  if (session.seatCount <= session.capacity) return;
  await tx.lockName(`events.capacity:${session.id}`);
  const left = session.capacity - (await countTakenSeats(tx, session.id));
  if (wanted > left) throw unavailable(session, "capacity", `The session has room for ${left} more, not ${wanted}`);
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
  if (lost) throw unavailable(session, "taken", `The seat ${seatLabel(lost)} is already held or sold`, lost);
  announceSeats(tx, claims, "held");
  return inListedOrder;
}

/** Passes over seats that another buyer is choosing at this moment, so a rush for any seats does not collide. */
async function firstFreeSeats(tx: Transaction, session: Session, quantity: number): Promise<SeatRow[]> {
  const seats = await tx.rows<SeatRow>(sql`
    select ${Seats.columns} from events.seats where session_id = ${session.id} and not blocked and not exists (
      select from events.seat_claims where seat_id = seats.id and state <> 'released'
        and (state = 'sold' or expires_at > ${tx.clock.now()}))
    order by sector, "row", number limit ${quantity} for no key update skip locked`);
  if (seats.length < quantity)
    throw unavailable(session, "sold_out", `The session has ${seats.length} free seats, not ${quantity}`);
  return seats.sort((first, second) => (first.id < second.id ? -1 : 1));
}

/** `wanted` names the seats, or says how many of any. */
export async function holdSeats(
  tx: Transaction,
  sessionId: string,
  wanted: readonly SeatPlace[] | number,
  expiresAt: Date,
): Promise<PlacedHold> {
  if (typeof wanted !== "number") requireDistinctPlaces(wanted, "seats");
  const [session, named] = await Promise.all([
    passGate(tx, sessionId, "buyer"),
    typeof wanted === "number" ? [] : seatsAtPlaces(tx, sessionId, wanted),
  ]);
  if (!session?.isPublic) throw notFound("Session");
  const now = tx.clock.now();
  if (!isOnSale(session, now)) throw unavailable(session, "sales_closed", "The session is outside its sales window");

  const seats =
    typeof wanted === "number" ? await firstFreeSeats(tx, session, wanted) : requireSeats(session, wanted, named);
  await requireCapacity(tx, session, seats.length);
  const hold = await tx.insert(Holds, {
    id: randomUUID(),
    tenantId: session.tenantId,
    sessionId,
    holder: holderOf(tx),
    status: "active",
    orderId: null,
    currency: session.currency,
    expiresAt,
    createdAt: now,
  });
  return { hold, claims: await claimSeats(tx, session, hold, seats) };
}

export function demandForSeats(ctx: Context, sessionId: string, seats: number): Demand {
  const capacity = async (): Promise<number> => {
    const session = await loadSession(ctx, sessionId);
    return session ? Math.min(session.capacity, session.seatCount) : 0;
  };
  return { units: seats, places: seats, pools: [{ ids: [sessionId.toLowerCase()], name: "a session", capacity }] };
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
  const placed = await holdSeats(tx, sessionId, places, later(tx.clock.now(), tx.settings.holdSeconds * SECOND));
  const { id: holdId, tenantId, expiresAt } = placed.hold;
  if ((tx.actor.namedTenantId ?? tenantId) !== tenantId) throw notFound("Session");
  await allowance.spend(tx, tenantId, [{ holdId, demand: demandForSeats(tx, sessionId, places.length) }], expiresAt);
  return placed;
}
