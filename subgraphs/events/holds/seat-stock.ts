import {
  type BookingFacts,
  type BoundHold,
  type BuyerContact,
  type Context,
  conflict,
  type Deal,
  defineStock,
  gone,
  type Held,
  type HeldItem,
  type HoldRequest,
  isAnyOf,
  loaderById,
  loaderByParent,
  priceOf,
  type Stock,
  sql,
  type Transaction,
  withJoins,
} from "#kernel";
import { seatLabel } from "../seats/seat.entity";
import type { SeatPlace } from "../seats/seat-place";
import { loadSession, type Session, SessionViews } from "../sessions/session.entity";
import { sessionOutlook } from "../sessions/session-outlook";
import { sessionSchedule } from "../sessions/session-schedule";
import { correctTickets, issueTickets, lockTickets, voidTickets } from "../tickets/manage-tickets";
import { offerOtherSeat, replaceSeat } from "./change-seat";
import { type Hold, Holds, holdStatusAt, loadClaimsOfHold, loadHold, type SeatClaim } from "./hold.entity";
import { describeSeat, offerSeats, type SeatOffer, SeatStockInput, saleOf, seatItem } from "./offer-seats";
import { holdSeats, openHold } from "./place-hold";
import { closeHold } from "./release-hold";
import { lockClaimsOfHold, releaseClaims, sellClaims } from "./seat-claims";

const loadHoldOnSale = loaderById(
  withJoins<Hold, { isPublic: boolean; endsAt: Date | null }>(
    Holds,
    sql`left join (${SessionViews.from}) on sessions.id = holds.session_id`,
    {
      isPublic: sql`coalesce(${SessionViews.column("isPublic")}, false)`,
      endsAt: sql`sessions.ends_at`,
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

/** Closing sales does not end a hold; withdrawing its session does, and so does its end. By the hold's id, so it can travel with its lock. */
async function publicSessionOf(tx: Transaction, holdId: string): Promise<Session | undefined> {
  return (await loadSessionsOfHold(tx, holdId)).find(({ isPublic, endsAt }) => isPublic && tx.clock.now() < endsAt);
}

function heldItems(session: Session, claims: readonly SeatClaim[]): HeldItem[] {
  return claims.map((claim) => ({
    ...seatItem(session, String(claim.seatId), claim, claim.price),
    bookingId: claim.id,
  }));
}

/** If any seats will do, it may take others than were offered, which another buyer is taking at this moment. */
async function hold(tx: Transaction, offer: SeatOffer, { orderId, until }: HoldRequest): Promise<Held> {
  const places = offer.seats.map(({ sector, row, number }) => ({ sector, row, number }));
  const [from] = places;
  if (offer.isUnchanged) return openHold(tx, { ...offer, id: offer.productId }, until, orderId);
  const wanted = offer.areChosen || !from ? places : { quantity: places.length, from };
  const placed = await holdSeats(tx, offer.productId, wanted, until, orderId, offer.leeway);
  const items = heldItems(placed.session, placed.claims);
  // A ticket keeps its price for a seat that costs what the offered one does.
  const keeping = offer.items[0]?.prices.filter(({ kept }) => kept) ?? [];
  return {
    id: placed.hold.id,
    items: items.map((item) => (priceOf(item) === keeping[0]?.amount ? { ...item, prices: keeping } : item)),
  };
}

async function bind(tx: Transaction, holdId: string, orderId: string): Promise<BoundHold | null> {
  const [held, session, claims] = await Promise.all([
    tx.lock(Holds, holdId),
    publicSessionOf(tx, holdId),
    loadClaimsOfHold(tx, holdId),
  ]);
  if (!held) return null;
  const status = holdStatusAt(held, tx.clock.now());
  if (status === "expired" || status === "released")
    throw gone("HOLD_EXPIRED", `The hold has ${status === "expired" ? "expired" : "been released"}`);
  if (held.orderId) throw conflict("HOLD_ALREADY_ORDERED", "The hold already has an order");
  if (!session)
    throw conflict("INVENTORY_UNAVAILABLE", "The session is no longer on sale", { sessionId: held.sessionId });
  held.orderId = orderId;
  const { id, tenantId, currency, expiresAt } = held;
  return { ...saleOf(session), id, tenantId, currency, expiresAt, items: heldItems(session, claims) };
}

async function confirm(tx: Transaction, holdId: string, deal: Deal, contact: BuyerContact): Promise<boolean> {
  const [held, session, all] = await Promise.all([
    tx.lock(Holds, holdId),
    publicSessionOf(tx, holdId),
    lockClaimsOfHold(tx, holdId),
  ]);
  // Its cart may have given some of its seats up.
  const claims = all.filter(({ id }) => deal.bookingIds.includes(id));
  if (!held || holdStatusAt(held, tx.clock.now()) !== "active") return false;
  if (!session || !sellClaims(tx, holdId, claims)) return false;
  held.status = "converted";
  await issueTickets(tx, deal, contact, session, claims);
  return true;
}

type SeatFacts = SeatPlace &
  Required<Pick<BookingFacts, "id" | "name" | "startsAt" | "endsAt" | "timezone" | "used" | "calledOff" | "movedAt">>;

/** A session that has been deleted counts as called off. */
async function facts(ctx: Context, claimIds: readonly string[]): Promise<BookingFacts[]> {
  const seats = await ctx.rows<SeatFacts>(sql`
    select claims.id, events.name || ', ' || sessions.name as name, claims.sector, claims."row", claims.number,
      coalesce(sessions.starts_at, sold_for_start) as "startsAt", coalesce(sessions.ends_at, sold_for_start) as "endsAt",
      coalesce(events.timezone, 'UTC') as timezone, tickets.used_at is not null as used,
      coalesce(${SessionViews.column("calledOff")}, true) as "calledOff",
      case when sessions.starts_at <> sold_for_start then sessions.rescheduled_at end as "movedAt"
    from events.seat_claims as claims left join events.tickets on tickets.id = claims.id
      left join (${SessionViews.from}) on sessions.id = claims.session_id
    where claims.id ${isAnyOf(claimIds)} and coalesce(sessions.starts_at, sold_for_start) is not null`);
  return seats.map((seat) => ({
    ...seat,
    detail: seatLabel(seat),
    description: seat.name === null ? undefined : describeSeat(seat.name, seat, seat),
  }));
}

/** Each seat is a line of its own. Its claim's id becomes its ticket's. It gives no terms, so the commercial policy's hold. */
export const seatStock: Stock = defineStock({
  kind: "seat",
  description: "Reserved seats.",
  input: SeatStockInput,
  hasServiceFee: true,
  sizeOf: ({ seats, quantity }) => Math.min(seats?.length ?? quantity ?? 1, 100),
  async locate(ctx, { sessionId }) {
    const session = await loadSession(ctx, sessionId);
    return session?.isPublic ? { tenantId: session.tenantId, productId: session.id, pools: [session] } : null;
  },
  offer: (ctx, wanted, replacing, beside?: readonly SeatOffer[]) =>
    replacing ? offerOtherSeat(ctx, wanted, replacing, beside) : offerSeats(ctx, wanted, beside),

  outlook: sessionOutlook,
  products: (ctx, ids) =>
    ctx.rows(sql`
      select id, tenant_id as "tenantId", name, currency from events.sessions where id = any(${ids}::uuid[])
      union all select id, tenant_id, name, null from events.events where id = any(${ids}::uuid[])`),
  // A unique index allows each seat one claim.
  lock: false,
  hold,
  ownHolds: { sellerOf: async (ctx, holdId) => (await loadHold(ctx, holdId))?.tenantId ?? null, bind },
  release: (tx, holdId, ids) =>
    ids ? releaseClaims(tx, sql`hold_id = ${holdId} and id = any(${ids}::uuid[])`) : closeHold(tx, holdId),
  async canConfirm(ctx, holdId) {
    const held = await loadHoldOnSale(ctx, holdId);
    const now = ctx.clock.now();
    return held?.isPublic === true && now < (held.endsAt ?? now) && holdStatusAt(held, now) === "active";
  },
  confirm,
  replace: replaceSeat,
  schedule: sessionSchedule,
  facts,
  lockBookings: lockTickets,
  async cancel(tx, cancellations) {
    const ids = cancellations.map(({ bookingId }) => bookingId);
    await voidTickets(tx, ids);
    await releaseClaims(tx, sql`id = any(${ids}::uuid[])`);
  },
  correctBuyer: correctTickets,
});
