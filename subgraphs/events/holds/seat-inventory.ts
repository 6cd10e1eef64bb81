import {
  type Context,
  conflict,
  gone,
  type HoldFacts,
  type Inventory,
  loaderById,
  localTime,
  notFound,
  type PricedHold,
  type Sale,
  sql,
  type Transaction,
  type Wishes,
  withJoins,
} from "#kernel";
import { seatLabel } from "../seats/seat.entity";
import { loadSession, type Session, SessionViews } from "../sessions/session.entity";
import { cancelTickets, inspectTickets, issueTickets } from "../tickets/manage-tickets";
import { type Hold, Holds, holdStatusAt, loadClaimsOfHold } from "./hold.entity";
import { holdSeats } from "./place-hold";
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

/** The hold's session, if the hold can still be bought. Closing sales does not end a hold; withdrawing the session does. */
async function sessionIfLive(ctx: Context, hold: Hold): Promise<Session | null> {
  if (holdStatusAt(hold, ctx.clock.now()) !== "active") return null;
  const session = await loadSession(ctx, hold.sessionId ?? "");
  return session?.isPublic ? session : null;
}

async function findHold(ctx: Context, holdId: string): Promise<HoldFacts | null> {
  const hold = await loadHoldOnSale(ctx, holdId);
  return hold && { tenantId: hold.tenantId, live: hold.isPublic && holdStatusAt(hold, ctx.clock.now()) === "active" };
}

async function price(tx: Transaction, holdId: string, orderId: string): Promise<PricedHold> {
  const hold = await tx.lock(Holds, holdId);
  if (!hold) throw notFound("Hold");
  const status = holdStatusAt(hold, tx.clock.now());
  if (status === "expired" || status === "released")
    throw gone("HOLD_EXPIRED", `The hold has ${status === "expired" ? "expired" : "been released"}`);
  if (hold.orderId) throw conflict("HOLD_ALREADY_ORDERED", "The hold already has an order");
  const [session, claims] = await Promise.all([sessionIfLive(tx, hold), loadClaimsOfHold(tx, holdId)]);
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
  const hold = await tx.lock(Holds, holdId);
  if (!hold) return false;
  const [session, claims] = await Promise.all([sessionIfLive(tx, hold), lockClaimsOfHold(tx, holdId)]);
  if (!session || !sellClaims(tx, holdId, claims)) return false;
  hold.status = "converted";
  await issueTickets(tx, sale, session, claims);
  return true;
}

export const seatInventory: Inventory<Wishes["seat"]> = {
  async locate(ctx, { sessionId }) {
    const session = await loadSession(ctx, sessionId);
    return session?.isPublic ? { tenantId: session.tenantId, lockKey: session.id } : null;
  },
  hold: async (tx, { sessionId, seats, quantity }, expiresAt) =>
    (await holdSeats(tx, sessionId, seats ?? quantity ?? 1, expiresAt)).hold.id,
  findHold,
  price,
  confirm,
  release: closeHold,
  inspect: inspectTickets,
  takeBack: cancelTickets,
};
