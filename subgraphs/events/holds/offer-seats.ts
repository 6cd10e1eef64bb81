import type { z } from "zod";
import type { Saleable, Start } from "#kernel";
import {
  type Context,
  defineInput,
  type Failure,
  id,
  integer,
  isUuid,
  localTime,
  type Offer,
  type OfferItem,
  optional,
  sql,
} from "#kernel";
import { atPlaces, requireDistinctPlaces } from "../seats/manage-seats";
import { type SeatRow, Seats, seatLabel } from "../seats/seat.entity";
import { type SeatPlace, wantedSeats } from "../seats/seat-place";
import { loadSession, type Session } from "../sessions/session.entity";
import type { Leeway } from "./seat-rules";
import {
  byId,
  capacityCanBind,
  capacityRefusal,
  choiceRefusal,
  demandForSeats,
  isFreeSeat,
  isLiveClaim,
  salesRefusal,
  seatTaken,
} from "./seat-rules";

export const SeatStockInput = defineInput("SeatStockInput", "Reserved seats of one session.", {
  sessionId: id.describe("The session."),
  seats: optional(wantedSeats).describe("1 to 20 chosen seats."),
  quantity: optional(integer(1, 20)).describe("Instead of choosing: this many of the first free seats."),
}).refine(
  ({ seats, quantity }) => (seats === undefined) !== (quantity === undefined),
  "must give either seats or quantity",
);
export type SeatStockInput = z.output<typeof SeatStockInput>;

export interface SeatOffer extends Offer {
  /** In the order of the map. */
  readonly seats: readonly SeatRow[];
  /** False if any seats will do. */
  readonly areChosen: boolean;
  /** For a change. */
  readonly leeway?: Leeway;
}

export function describeSeat(name: string, { startsAt, timezone }: Start, place: SeatPlace): string {
  return `${name}, ${localTime(startsAt, timezone)}, ${seatLabel(place)}`;
}

export function seatItem(session: Session, seatId: string, place: SeatPlace, price: number): OfferItem {
  const { sector, row, number } = place;
  return {
    description: describeSeat(`${session.eventName}, ${session.name}`, session, place),
    prices: [{ amount: price }],
    seat: { seatId, sessionId: session.id, sector, row, number },
  };
}

export function saleOf({ id, eventId, startsAt, currency, timezone }: Session): Saleable {
  return { productId: id, countsAs: [id, eventId], reportedAs: eventId, startsAt, currency, timezone };
}

type SeenSeat = SeatRow & { readonly isTaken: boolean };

function findSeats(
  ctx: Context,
  sessionId: string,
  wanted: readonly SeatPlace[] | number,
  promisedIds: readonly string[],
): Promise<SeenSeat[]> {
  const now = ctx.clock.now();
  if (typeof wanted === "number")
    return ctx.rows(sql`
      select ${Seats.columns}, false as "isTaken" from events.seats
      where ${isFreeSeat(sessionId, now)} and id <> all(${promisedIds}::uuid[]) order by sector, "row", number limit ${wanted}`);
  return ctx.rows(sql`
    select seats.*, seats.id = any(${promisedIds}::uuid[])
      or exists (select from events.seat_claims where seat_id = seats.id and ${isLiveClaim(now)}) as "isTaken"
    from ${atPlaces(sessionId, wanted)} order by seats.sector, seats."row", seats.number`);
}

async function overCapacity(ctx: Context, session: Session, wanted: number, promised: number): Promise<Failure | null> {
  if (wanted === 0 || !capacityCanBind(session)) return null;
  const counted = await ctx.row<{ taken: number }>(sql`
    select count(*) as taken from events.seat_claims where session_id = ${session.id} and ${isLiveClaim(ctx.clock.now())}`);
  return capacityRefusal(session, wanted, (counted?.taken ?? 0) + promised);
}

export async function offerSeats(
  ctx: Context,
  { sessionId, seats: chosen, quantity = 1 }: SeatStockInput,
  beside: readonly SeatOffer[] = [],
  leeway?: Leeway,
): Promise<SeatOffer | null> {
  if (!isUuid(sessionId)) return null;
  if (chosen) requireDistinctPlaces(chosen, "seats");
  const promisedIds = beside
    .filter(({ productId }) => productId === sessionId)
    .flatMap(({ seats }) => seats.map(({ id }) => id));
  const [session, seats] = await Promise.all([
    loadSession(ctx, sessionId),
    findSeats(ctx, sessionId, chosen ?? quantity, promisedIds),
  ]);
  if (!session?.isPublic) return null;
  const inLockOrder = byId(seats);
  const taken = inLockOrder.find(({ isTaken }) => isTaken);
  const refusal =
    salesRefusal(session, ctx.clock.now(), leeway) ??
    choiceRefusal(session, chosen ?? quantity, inLockOrder) ??
    (await overCapacity(ctx, session, seats.length - (leeway?.kept ?? 0), promisedIds.length)) ??
    (taken && seatTaken(session, taken));
  return {
    ...demandForSeats(session, chosen?.length ?? quantity),
    tenantId: session.tenantId,
    ...saleOf(session),
    items: seats.map((seat) => seatItem(session, seat.id, seat, seat.ownPrice ?? session.price)),
    refusal,
    seats,
    areChosen: chosen !== undefined,
    leeway,
  };
}
