// A ticket as commerce swaps it: another seat, in its own session or in another.

import type { Context, Managed, Replacing, Transaction } from "#kernel";
import { applyChanges, invalidField, isStaffOf } from "#kernel";
import type { SeatRow } from "../seats/seat.entity";
import { placeKey, Seats } from "../seats/seat.entity";
import type { Session } from "../sessions/session.entity";
import { loadSession } from "../sessions/session.entity";
import { passGate } from "../sessions/taken-seats";
import { loadTicket, Tickets } from "../tickets/ticket.entity";
import type { SeatClaim } from "./hold.entity";
import { Holds, holdStatusAt, SeatClaims } from "./hold.entity";
import type { SeatOffer, SeatStockInput } from "./offer-seats";
import { offerSeats, saleOf, seatItem } from "./offer-seats";
import { announceSeats, lockClaimsOfHold } from "./seat-claims";

/** For a change of its extras alone. It takes no seat. */
function sameSeatOffer(session: Session, seat: SeatRow): SeatOffer {
  const { prices, ...item } = seatItem(session, seat.id, seat, seat.ownPrice ?? session.price);
  const items = [{ ...item, prices: prices.map((price) => ({ ...price, kept: 1 })) }];
  return {
    ...saleOf(session),
    tenantId: session.tenantId,
    pools: [],
    places: 0,
    items,
    keepsTerms: true,
    isUnchanged: true,
    seats: [],
    areChosen: true,
  };
}

/** A seat of the same event that costs as much today as the one given up is the same thing, so the ticket keeps its price. */
export async function offerOtherSeat(
  ctx: Context,
  wanted: SeatStockInput,
  { bookingId }: Replacing,
  beside: readonly SeatOffer[] = [],
): Promise<SeatOffer | null> {
  const [place, another] = wanted.seats ?? [];
  if (another || (wanted.quantity ?? 1) > 1)
    throw invalidField(another ? "seats" : "quantity", "must name one seat, as each is a line of its own");
  const ticket = await loadTicket(ctx, bookingId);
  if (!ticket) return null;
  const [from, seat, to] = await Promise.all([
    loadSession(ctx, ticket.sessionId ?? ""),
    ctx.findOne(Seats, { id: ticket.seatId ?? bookingId }),
    loadSession(ctx, wanted.sessionId),
  ]);
  const isSameSession = to !== null && to.id === from?.id;
  if (isSameSession && seat && place && placeKey(place) === placeKey(seat)) return sameSeatOffer(to, seat);

  const offer = await offerSeats(ctx, wanted, beside, {
    kept: Number(isSameSession),
    isByStaff: isStaffOf(ctx, ticket.tenantId),
  });
  if (!offer || !from || from.eventId !== to?.eventId) return offer;
  const today = seat?.ownPrice ?? from.price;
  const items = offer.items.map((item) => ({
    ...item,
    prices: item.prices.map((price) => ({ ...price, kept: Number(price.amount === today) })),
  }));
  return { ...offer, items, keepsTerms: true };
}

/** The ticket's own claim, which has its id, takes the place of the one that was held. Its code stays good. */
export async function replaceSeat(tx: Transaction, holdId: string, bookingId: string): Promise<boolean> {
  const [held, [claim], ticket, former] = await Promise.all([
    tx.lock(Holds, holdId),
    lockClaimsOfHold(tx, holdId),
    tx.lock(Tickets, bookingId),
    tx.lock(SeatClaims, bookingId),
  ]);
  if (!held || holdStatusAt(held, tx.clock.now()) !== "active" || !ticket || !former) return false;
  held.status = "converted";
  if (!claim) return true;
  const session = await passGate(tx, String(claim.sessionId), "buyer");
  if (!session?.isPublic || claim.state !== "held") return false;

  if (former.sessionId) announceSeats(tx, [{ ...former }], "available");
  announceSeats(tx, [claim], "sold");
  const { sessionId, seatId, sector, row, number, price } = claim;
  await tx.remove((await tx.lock(SeatClaims, claim.id)) as Managed<SeatClaim>);
  applyChanges(former, { sessionId, seatId, sector, row, number, price });
  const soldForStart = sessionId === ticket.sessionId ? undefined : session.startsAt;
  applyChanges(ticket, { sessionId, seatId, sector, row, number, soldForStart });
  return true;
}
