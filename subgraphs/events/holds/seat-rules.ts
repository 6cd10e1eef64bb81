// Why seats cannot be had. An offer and a hold both refuse through here, so they cannot disagree.
import { conflict, type Demand, type Failure, type Sql, sql } from "#kernel";
import { placeKey, type SeatRow, seatLabel } from "../seats/seat.entity";
import type { SeatPlace } from "../seats/seat-place";
import { isOnSale, type Session } from "../sessions/session.entity";

function unavailable(session: Session, reason: string, message: string, seat?: SeatPlace): Failure {
  return conflict("INVENTORY_UNAVAILABLE", message, { sessionId: session.id, reason, seat: seat && seatLabel(seat) });
}

/** What a change of seat may do that a sale may not. */
export interface Leeway {
  /** The session's places that the ticket has already. */
  readonly kept: number;
  /** Staff can move a ticket outside the sales window, until the session is over. */
  readonly isByStaff: boolean;
}

export function salesRefusal(session: Session, now: Date, leeway?: Leeway): Failure | null {
  if (leeway?.isByStaff && now < session.endsAt) return null;
  return isOnSale(session, now)
    ? null
    : unavailable(session, "sales_closed", "The session is outside its sales window");
}

export function pastCutOff(session: Session): Failure {
  return unavailable(session, "sales_closed", "The session is past the cut-off of its terms");
}

/** `seats` are those found at the wanted places, or else the free ones that were found. */
export function choiceRefusal(
  session: Session,
  wanted: readonly SeatPlace[] | number,
  seats: readonly SeatRow[],
): Failure | null {
  if (typeof wanted === "number")
    return seats.length < wanted
      ? unavailable(session, "sold_out", `The session has ${seats.length} free seats, not ${wanted}`)
      : null;
  const unknown = wanted.find((place) => !seats.some((seat) => placeKey(seat) === placeKey(place)));
  if (unknown) return unavailable(session, "no_such_seat", `The session has no seat ${seatLabel(unknown)}`, unknown);
  const blocked = seats.find((seat) => seat.blocked);
  return blocked ? unavailable(session, "blocked", `The seat ${seatLabel(blocked)} is not on sale`, blocked) : null;
}

/** Where the map has no more seats than the capacity, one claim per seat is guard enough, and buyers need not queue. */
export function capacityCanBind({ seatCount, capacity }: Session): boolean {
  return seatCount > capacity;
}

export function capacityRefusal(session: Session, wanted: number, taken: number): Failure | null {
  const left = session.capacity - taken;
  return wanted > left
    ? unavailable(session, "capacity", `The session has room for ${left} more, not ${wanted}`)
    : null;
}

export function seatTaken(session: Session, seat: SeatPlace): Failure {
  return unavailable(session, "taken", `The seat ${seatLabel(seat)} is already held or sold`, seat);
}

/** A condition on `seat_claims`. A hold stops counting at its deadline, whether or not it was swept. */
export function isLiveClaim(now: Date): Sql {
  return sql`state <> 'released' and (state = 'sold' or expires_at > ${now})`;
}

/** A condition on `seats`. */
export function isFreeSeat(sessionId: string, now: Date): Sql {
  return sql`session_id = ${sessionId} and not blocked
    and not exists (select from events.seat_claims where seat_id = seats.id and ${isLiveClaim(now)})`;
}

/** The order in which seats are locked. */
export function byId<Seat extends { readonly id: string }>(seats: readonly Seat[]): Seat[] {
  return seats.toSorted((first, second) => (first.id < second.id ? -1 : 1));
}

export function demandForSeats({ id, capacity, seatCount }: Session, places: number): Demand {
  return { places, unitName: "seat", pools: [{ id, name: "a session", capacity: Math.min(capacity, seatCount) }] };
}
