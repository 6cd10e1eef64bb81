import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  applyChanges,
  clearable,
  conflict,
  defineInput,
  invalidField,
  listOf,
  type Managed,
  minorUnits,
  notFound,
  optional,
  type Sql,
  sql,
  type Transaction,
} from "#kernel";
import { releaseLapsedClaimsOn } from "../holds/seat-claims";
import { lockOwnSession } from "../sessions/manage-sessions";
import type { SessionRow } from "../sessions/session.entity";
import { ownedWithin, type Parents } from "../shared/parents";
import { loadSeat, readSeats, type Seat } from "./find-seats";
import { placeKey, type SeatRow, SeatStatus, Seats, seatLabel, seatsChanged } from "./seat.entity";
import { type SeatPlace, seatPlaceFields } from "./seat-place";

const organiserStatus = SeatStatus.input.refine(
  (status) => status === "available" || status === "blocked",
  "must be available or blocked: only a sale holds or sells a seat",
);

const NewSeatInput = defineInput("NewSeatInput", "A seat to put on the map.", {
  ...seatPlaceFields,
  price: optional(minorUnits()).describe("Its own price. The session's if left out."),
  status: optional(organiserStatus).describe("AVAILABLE, the default, or BLOCKED."),
});
export type NewSeatInput = z.output<typeof NewSeatInput>;

export const newSeats = listOf(NewSeatInput, 10_000).describe("Up to 10,000 seats.");

export const UpdateSeatInput = defineInput("UpdateSeatInput", "Changes to a seat. What is left out stays.", {
  sector: optional(seatPlaceFields.sector).describe("The part of the venue."),
  row: optional(seatPlaceFields.row).describe("The row's label."),
  number: optional(seatPlaceFields.number).describe("The seat's number in its row."),
  price: clearable(minorUnits()).describe("Its own price. Null returns it to the session's."),
  status: optional(organiserStatus).describe("AVAILABLE or BLOCKED."),
});
export type UpdateSeatInput = z.output<typeof UpdateSeatInput>;

export function requireDistinctPlaces(places: readonly SeatPlace[], field: string): void {
  const seen = new Set<string>();
  places.forEach((place, index) => {
    if (seen.has(placeKey(place)))
      throw invalidField(`${field}.${index}`, `names the seat ${seatLabel(place)} a second time`);
    seen.add(placeKey(place));
  });
}

/** A table called `seats`, of the session's seats at these places. */
export function atPlaces(sessionId: string, places: readonly SeatPlace[]): Sql {
  // The limit keeps each place an index look-up, however few seats the planner thinks the session has.
  return sql`json_to_recordset(${JSON.stringify(places)}) as wanted (sector text, "row" text, number integer),
    lateral (
      select ${Seats.columns} from events.seats
      where session_id = ${sessionId} and (sector, "row", number) = (wanted.sector, wanted."row", wanted.number) limit 1) as seats`;
}

/** The session's seats at these places, in id order, which is the order to lock them in. */
export function seatsAtPlaces(tx: Transaction, sessionId: string, places: readonly SeatPlace[]): Promise<SeatRow[]> {
  return tx.rows(sql`select seats.* from ${atPlaces(sessionId, places)} order by seats.id`);
}

async function requireFreePlaces(tx: Transaction, sessionId: string, places: readonly SeatPlace[]): Promise<void> {
  const [existing] = await seatsAtPlaces(tx, sessionId, places);
  if (existing) {
    throw conflict("SEAT_EXISTS", `The session already has the seat ${seatLabel(existing)}`, {
      seat: seatLabel(existing),
    });
  }
}

export async function addSeats(
  tx: Transaction,
  sessionId: string,
  seats: readonly NewSeatInput[],
  parents: Parents,
): Promise<(Seat | undefined)[]> {
  const session = await lockOwnSession(tx, sessionId, parents);
  requireDistinctPlaces(seats, "seats");
  await requireFreePlaces(tx, sessionId, seats);
  const rows = seats.map(({ price, status, ...place }) => ({
    ...place,
    id: randomUUID(),
    tenantId: session.tenantId,
    sessionId,
    ownPrice: price ?? null,
    blocked: status === "blocked",
  }));
  await tx.insertMany(Seats, rows);
  session.seatCount += rows.length;
  const added = await readSeats(
    tx,
    rows.map(({ id }) => id),
  );
  return rows.map(({ id }) => added.get(id));
}

async function lockOwnSeat(
  tx: Transaction,
  id: string,
  parents: Parents,
): Promise<{ seat: Managed<SeatRow>; session: Managed<SessionRow>; taken: boolean }> {
  const { sessionId } = ownedWithin(tx.actor, await loadSeat(tx, id), parents, "Seat");
  const session = await lockOwnSession(tx, sessionId, undefined);
  await releaseLapsedClaimsOn(tx, [id]);
  const claim = await tx.row(sql`select 1 from events.seat_claims where seat_id = ${id} and state <> 'released'`);
  const seat = await tx.lock(Seats, id);
  if (!seat) throw notFound("Seat");
  return { seat, session, taken: claim !== null };
}

function seatTaken(seat: SeatPlace, action: string): Error {
  return conflict("HAS_SALES", `The seat ${seatLabel(seat)} is held or sold, so it cannot be ${action}`, {
    seat: seatLabel(seat),
  });
}

export async function updateSeat(
  tx: Transaction,
  id: string,
  changes: UpdateSeatInput,
  parents: Parents,
): Promise<Seat | null> {
  const { seat, taken } = await lockOwnSeat(tx, id, parents);
  const place = {
    sector: changes.sector ?? seat.sector,
    row: changes.row ?? seat.row,
    number: changes.number ?? seat.number,
  };
  const moved = placeKey(place) !== placeKey(seat);
  if (taken && (moved || changes.status)) throw seatTaken(seat, moved ? "renamed" : `made ${changes.status}`);
  if (moved) await requireFreePlaces(tx, seat.sessionId, [place]);
  applyChanges(seat, { ...place, ownPrice: changes.price, blocked: changes.status && changes.status === "blocked" });
  const changed = await loadSeat(tx, id);
  if (changed)
    tx.publish(seatsChanged, seat.tenantId, { sessionId: seat.sessionId, seats: [{ id, status: changed.status }] });
  return changed;
}

export async function deleteSeat(tx: Transaction, id: string, parents: Parents): Promise<string> {
  const { seat, session, taken } = await lockOwnSeat(tx, id, parents);
  if (taken) throw seatTaken(seat, "deleted");
  session.seatCount -= 1;
  await tx.remove(seat);
  return id;
}
