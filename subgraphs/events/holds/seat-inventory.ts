import {
  type Context,
  conflict,
  gone,
  type HoldFacts,
  type Inventory,
  isAnyOf,
  type LineFacts,
  loaderById,
  loaderByParent,
  localTime,
  notFound,
  type PricedHold,
  type Sale,
  type SeatPlace,
  sql,
  type Transaction,
  type Wishes,
  withJoins,
} from "#kernel";
import { seatLabel } from "../seats/seat.entity";
import { loadSession, type Session, SessionViews } from "../sessions/session.entity";
import { cancelTickets, correctTickets, inspectTickets, issueTickets } from "../tickets/manage-tickets";
import { type Hold, Holds, holdStatusAt, loadClaimsOfHold } from "./hold.entity";
import { demandForSeats, holdSeats } from "./place-hold";
import { closeHold } from "./release-hold";
import { lockClaimsOfHold, sellClaims } from "./seat-claims";

const loadHoldOnSale = loaderById(
  withJoins<Hold, { isPublic: boolean }>(
    Holds,
    sql`left join (${SessionViews.from}) on sessions.id = holds.session_id`,
    {
      isPublic: sql`coalesce(${SessionViews.column("isPublic")}, false)`,
    },
  ),
);

const loadSessionsOfHold = loaderByParent(
  withJoins<Session, { holdId: string }>(SessionViews, sql`join events.holds on holds.session_id = sessions.id`, {
    holdId: sql`holds.id`,
  }),
  "holdId",
  sql`holds.id`,
);

/** Closing sales does not end a hold; withdrawing its session does. By the hold's id, so it can travel with its lock. */
async function publicSessionOf(tx: Transaction, holdId: string): Promise<Session | undefined> {
  return (await loadSessionsOfHold(tx, holdId)).find(({ isPublic }) => isPublic);
}

async function findHold(ctx: Context, holdId: string): Promise<HoldFacts | null> {
  const hold = await loadHoldOnSale(ctx, holdId);
  return hold && { tenantId: hold.tenantId, live: hold.isPublic && holdStatusAt(hold, ctx.clock.now()) === "active" };
}

async function price(tx: Transaction, holdId: string, orderId: string): Promise<PricedHold> {
  const [hold, session, claims] = await Promise.all([
    tx.lock(Holds, holdId),
    publicSessionOf(tx, holdId),
    loadClaimsOfHold(tx, holdId),
  ]);
  if (!hold) throw notFound("Hold");
  const status = holdStatusAt(hold, tx.clock.now());
  if (status === "expired" || status === "released")
    throw gone("HOLD_EXPIRED", `The hold has ${status === "expired" ? "expired" : "been released"}`);
  if (hold.orderId) throw conflict("HOLD_ALREADY_ORDERED", "The hold already has an order");
  if (!session)
    throw conflict("INVENTORY_UNAVAILABLE", "The session is no longer on sale", { sessionId: hold.sessionId });
  hold.orderId = orderId;

  const start = localTime(session.startsAt, session.timezone);
  const lines = claims.map(({ id, seatId, sector, row, number, price }) => ({
    id,
    description: `${session.eventName}, ${session.name}, ${start}, ${seatLabel({ sector, row, number })}`,
    amount: price,
    seat: { seatId: String(seatId), sessionId: session.id, sector, row, number },
  }));
  return { currency: hold.currency, expiresAt: hold.expiresAt, lines };
}

async function confirm(tx: Transaction, holdId: string, sale: Sale): Promise<boolean> {
  const [hold, session, claims] = await Promise.all([
    tx.lock(Holds, holdId),
    publicSessionOf(tx, holdId),
    lockClaimsOfHold(tx, holdId),
  ]);
  if (!hold || holdStatusAt(hold, tx.clock.now()) !== "active") return false;
  if (!session || !sellClaims(tx, holdId, claims)) return false;
  hold.status = "converted";
  await issueTickets(tx, sale, session, claims);
  return true;
}

async function describe(ctx: Context, lineIds: readonly string[]): Promise<LineFacts[]> {
  const seats = await ctx.rows<Omit<LineFacts, "detail"> & SeatPlace>(sql`
    select claims.id as "lineId", claims.id as "bookingId", events.name || ', ' || sessions.name as name,
      claims.sector, claims."row", claims.number, null as location,
      sessions.starts_at as "startsAt", sessions.ends_at as "endsAt", events.timezone, false as "allDay"
    from events.seat_claims as claims join events.sessions on sessions.id = claims.session_id
      join events.events on events.id = sessions.event_id
    where claims.id ${isAnyOf(lineIds)}`);
  return seats.map((seat) => ({ ...seat, detail: seatLabel(seat) }));
}

export const seatInventory: Inventory<Wishes["seat"]> = {
  async locate(ctx, { sessionId }) {
    const session = await loadSession(ctx, sessionId);
    return session?.isPublic ? { tenantId: session.tenantId, lockKey: session.id } : null;
  },
  hold: async (tx, { sessionId, seats, quantity }, expiresAt) =>
    (await holdSeats(tx, sessionId, seats ?? quantity ?? 1, expiresAt)).hold.id,
  demandOf: async (ctx, { sessionId, seats, quantity }) =>
    demandForSeats(ctx, sessionId, seats?.length ?? quantity ?? 1),
  findHold,
  price,
  confirm,
  describe,
  release: closeHold,
  inspect: inspectTickets,
  takeBack: cancelTickets,
  correctBuyer: correctTickets,
};
