// A ticket as commerce swaps it: another party, another type or another event. Changes are rare, so each has the gate alone.

import { randomUUID } from "node:crypto";
import type { Context, Held, HoldRequest, Replacing, Transaction } from "#kernel";
import { applyChanges } from "#kernel";
import { Tickets } from "../tickets/ticket.entity";
import type { AdmissionHold, Draw, Tier } from "./admission.entity";
import {
  AdmissionHolds,
  doorChanged,
  loadAdmission,
  loadAdmissionHold,
  loadTier,
  loadTiersOfEvent,
} from "./admission.entity";
import type { AdmissionOffer, AdmissionStockInput, OnSale } from "./offer-places";
import { admissionOffer, locatePlaces, onSale, soldOut } from "./offer-places";
import { countDraws, drawAcrossStripes, freeLapsedPlaces, passEventGate } from "./places";

/** Fewer of the same type need nothing to be on sale. */
async function saleFor(ctx: Context, wanted: AdmissionStockInput, ticket: AdmissionHold): Promise<OnSale | null> {
  const { ticketTypeId, quantity } = wanted;
  if (ticketTypeId !== ticket.ticketTypeId || quantity > ticket.quantity) {
    const eventId = (await loadTier(ctx, ticketTypeId))?.eventId;
    const isReached = eventId === ticket.eventId || (await locatePlaces(ctx, wanted));
    return eventId && isReached ? onSale(ctx, eventId, ticketTypeId, quantity) : null;
  }
  const [admission, tiers] = await Promise.all([
    loadAdmission(ctx, ticket.eventId ?? ""),
    loadTiersOfEvent(ctx, ticket.eventId ?? ""),
  ]);
  const tier = tiers.find(({ id }) => id === ticketTypeId);
  return admission && tier ? { admission, tiers, tier } : null;
}

export async function offerOtherPlaces(
  ctx: Context,
  wanted: AdmissionStockInput,
  { bookingId }: Replacing,
): Promise<AdmissionOffer | null> {
  const ticket = await loadAdmissionHold(ctx, bookingId);
  const sale = ticket && (await saleFor(ctx, wanted, ticket));
  if (!sale) return null;
  const { quantity } = wanted;
  const [isSameEvent, isSameType] = [sale.tier.eventId === ticket.eventId, sale.tier.id === ticket.ticketTypeId];
  const kept = Math.min(quantity, ticket.quantity);
  const [keptOfType, keptInEvent] = [isSameType ? kept : 0, isSameEvent && !isSameType ? kept : 0];
  const places = quantity - keptOfType;
  const offer = admissionOffer(sale, quantity);
  const pools = offer.pools.map((pool) =>
    pool.id === ticket.eventId ? { ...pool, left: Math.max(0, pool.left ?? 0) + keptInEvent } : pool,
  );
  return {
    ...offer,
    items: offer.items.map((item) => ({
      ...item,
      prices: item.prices.map((price) => ({ ...price, kept: isSameType ? ticket.quantity : 0 })),
    })),
    pools: places > 0 ? pools : [],
    places,
    keepsTerms: isSameType,
    isUnchanged: isSameType && quantity === ticket.quantity,
    change: { quantity: places, keptInEvent, keptOfType },
  };
}

/** Null if there are too few. The caller has the gate alone. */
async function draw(
  tx: Transaction,
  { eventId, id }: Pick<Tier, "eventId" | "id">,
  ofEvent: number,
  ofType: number,
): Promise<Draw[] | null> {
  await freeLapsedPlaces(tx, eventId);
  const [fromEvent, fromTier] = [
    await drawAcrossStripes(tx, eventId, ofEvent),
    await drawAcrossStripes(tx, id, ofType),
  ];
  if (!fromEvent || !fromTier) return null;
  await countDraws(tx, [...fromEvent, ...fromTier], 1);
  return [...fromEvent, ...fromTier];
}

export async function holdOtherPlaces(
  tx: Transaction,
  { tier }: AdmissionOffer,
  change: NonNullable<AdmissionOffer["change"]>,
  { orderId, until }: HoldRequest,
): Promise<Held> {
  const { eventId, tenantId, id: ticketTypeId, price } = tier;
  await passEventGate(tx, eventId, "exclusive");
  const draws = await draw(tx, tier, change.quantity - change.keptInEvent, change.quantity);
  if (!draws) throw soldOut(tier, 0);
  const hold = {
    ...change,
    id: randomUUID(),
    tenantId,
    eventId,
    ticketTypeId,
    orderId,
    draws,
    amount: price * (change.quantity + change.keptOfType),
  };
  return tx.insert(AdmissionHolds, { ...hold, userId: tx.actor.userId, status: "held", expiresAt: until });
}

/** Both holds give their places back, and the ticket's own then draws all that it needs. */
export async function replaceAdmission(tx: Transaction, holdId: string, bookingId: string): Promise<boolean> {
  const found = await Promise.all([loadAdmissionHold(tx, holdId), loadAdmissionHold(tx, bookingId)]);
  const eventIds = [...new Set(found.flatMap((hold) => hold?.eventId ?? []))].sort();
  for (const eventId of eventIds) await passEventGate(tx, eventId, "exclusive");
  const [held, own, ticket] = await Promise.all([
    tx.lock(AdmissionHolds, holdId),
    tx.lock(AdmissionHolds, bookingId),
    tx.lock(Tickets, bookingId),
  ]);
  const [admission, tier] = await Promise.all([
    loadAdmission(tx, held?.eventId ?? ""),
    loadTier(tx, held?.ticketTypeId ?? ""),
  ]);
  if (held?.status !== "held" || held.expiresAt <= tx.clock.now() || !own || !ticket || !admission || !tier)
    return false;
  if (admission.cancelledAt && held.quantity > 0) return false;

  const { amount } = held;
  const quantity = held.quantity + held.keptOfType;
  await countDraws(tx, [...held.draws, ...own.draws], -1);
  await tx.remove(held);
  const draws = await draw(tx, tier, quantity, quantity);
  if (!draws) return false;
  const { eventId, id: ticketTypeId, name: typeName } = tier;
  const moved =
    eventId === ticket.eventId ? {} : { eventId, hostId: admission.hostId, soldForStart: admission.startsAt };
  applyChanges(own, { eventId, ticketTypeId, quantity, amount, draws });
  applyChanges(ticket, { ...moved, typeName, quantity });
  for (const id of eventIds) tx.publish(doorChanged, ticket.tenantId, { eventId: id });
  return true;
}
