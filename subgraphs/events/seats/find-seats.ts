import {
  andEquals,
  type Context,
  defineLoader,
  type EventStream,
  type Loader,
  notFound,
  PARENT_ID,
  type Page,
  type PageRequest,
  readChildPage,
  type Source,
  sql,
  withJoins,
} from "#kernel";
import { visibleSession } from "../sessions/find-sessions";
import { SessionViews } from "../sessions/session.entity";
import { type SeatChange, type SeatRow, type SeatStatus, Seats, seatsChanged } from "./seat.entity";

interface SeatFacts {
  readonly status: SeatStatus;
  readonly price: number;
  readonly currency: string;
  readonly eventId: string;
  readonly dayId: string;
  readonly isPublic: boolean;
}
export type Seat = SeatRow & SeatFacts;

/** Seats as they stand at an instant: a hold stops counting at its deadline, whether or not it was swept. */
function seatsAt(now: Date): Source<Seat> {
  return withJoins<SeatRow, SeatFacts>(
    Seats,
    sql`join (${SessionViews.from}) on sessions.id = seats.session_id
      left join events.seat_claims as claim on claim.seat_id = seats.id and claim.state <> 'released'`,
    {
      status: sql`case when claim.state = 'sold' then 'sold' when claim.expires_at > ${now} then 'held'
        when seats.blocked then 'blocked' else 'available' end`,
      price: sql`coalesce(seats.own_price, sessions.price)`,
      currency: sql`sessions.currency`,
      eventId: sql`sessions.event_id`,
      dayId: sql`sessions.day_id`,
      isPublic: SessionViews.column("isPublic"),
    },
  );
}

export async function readSeats(ctx: Context, ids: readonly string[]): Promise<Map<string, Seat>> {
  const source = seatsAt(ctx.clock.now());
  const seats = await ctx.rows<Seat>(
    sql`select ${source.columns} from ${source.from} where seats.id = any(${ids}::uuid[])`,
  );
  return new Map(seats.map((seat) => [seat.id, seat]));
}

export const loadSeat: Loader<Seat | null> = defineLoader<Seat | null>(readSeats, null);

export function listSeats(
  ctx: Context,
  sessionId: string,
  page: PageRequest,
  status?: SeatStatus,
  sector?: string,
): Promise<Page<Seat>> {
  const source = seatsAt(ctx.startedAt);
  const where = sql`seats.session_id = ${PARENT_ID} ${andEquals(source.column("status"), status)} ${andEquals(sql`seats.sector`, sector)}`;
  return readChildPage(
    ctx,
    sessionId,
    { source, where, sort: { sector: "text", row: "text", number: "integer" }, largestPage: 1000 },
    page,
  );
}

export async function watchSeats(ctx: Context, sessionId: string): Promise<EventStream<SeatChange>> {
  const session = await visibleSession(ctx, sessionId);
  if (!session) throw notFound("Session");
  return ctx.services.feed.watch(seatsChanged, (change) => (change.sessionId === session.id ? change.seats : []));
}
