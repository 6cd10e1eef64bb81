import { randomUUID } from "node:crypto";
import { DateTime } from "luxon";
import type { z } from "zod";
import {
  addDays,
  type BookingFacts,
  type BuyerContact,
  type Context,
  conflict,
  type Deal,
  defineInput,
  defineStock,
  type Failure,
  type Held,
  type HoldRequest,
  id,
  integer,
  type Offer,
  type OfferItem,
  optional,
  priceOf,
  type Stock,
  sql,
  type Transaction,
} from "#kernel";
import { Bookings } from "../bookings/booking.entity";
import { bookSale, cancelSales, correctSales, lockSales, markPaid, saleReference } from "../bookings/direct-sales";
import { lockDepartures } from "../shared/locks";
import {
  type Departure,
  type DepartureHold,
  DepartureHolds,
  isOnSale,
  loadDeparture,
  loadDepartureHold,
  loadPlacesTaken,
  placesLeft,
} from "./departure.entity";
import { departureOutlook } from "./departure-outlook";
import { termsOf } from "./tour-terms";

const TourStockInput = defineInput("TourStockInput", "Places on one tour departure.", {
  departureId: id.describe("The departure."),
  adults: integer(1, 50).describe("How many adults."),
  children: optional(integer(0, 50)).describe("How many children; none if left out."),
});

function unavailable(message: string, departureId: string, left = 0): Failure {
  return conflict("INVENTORY_UNAVAILABLE", message, { departureId, placesLeft: left });
}

function partyOf(adults: number, children: number): string {
  const grown = `${adults} ${adults === 1 ? "adult" : "adults"}`;
  return children === 0 ? grown : `${grown} and ${children} ${children === 1 ? "child" : "children"}`;
}

interface TourOffer extends Offer {
  readonly items: readonly [OfferItem];
  readonly adults: number;
  readonly children: number;
}

async function offer(
  ctx: Context,
  { departureId, adults, children = 0 }: z.output<typeof TourStockInput>,
): Promise<TourOffer | null> {
  const [departure, taken] = await Promise.all([loadDeparture(ctx, departureId), loadPlacesTaken(ctx, departureId)]);
  const variant = departure?.offer;
  if (!departure?.isPublic || variant?.adultPrice == null) return null;
  const { id, tenantId, startsAt, capacity, tourName, date, time } = departure;
  const prices = [
    { name: "Adult", amount: variant.adultPrice, quantity: adults },
    { name: "Child", amount: variant.childPrice ?? variant.adultPrice, quantity: children },
  ].filter(({ quantity }) => quantity > 0);
  return {
    tenantId,
    productId: id,
    countsAs: [id, departure.variantId, departure.itemId],
    reportedAs: departure.itemId,
    startsAt,
    currency: variant.currency,
    items: [{ description: `${tourName}, ${variant.name}, ${date} ${time}, ${partyOf(adults, children)}`, prices }],
    pools: [{ id, name: "a departure", capacity, left: placesLeft(departure, taken) }],
    places: adults + children,
    terms: await termsOf(ctx, tenantId),
    refusal: isOnSale(departure, ctx.clock.now()) ? undefined : unavailable("The departure is not on sale", id),
    soldOut: (left) => unavailable(`The departure has room for ${left} more`, id, left),
    adults,
    children,
  };
}

function hold(tx: Transaction, offered: TourOffer, { orderId, until }: HoldRequest): Promise<Held> {
  const { tenantId, productId, adults, children, currency, items } = offered;
  return tx.insert(DepartureHolds, {
    id: randomUUID(),
    tenantId,
    departureId: productId,
    adults,
    children,
    description: items[0].description,
    amount: priceOf(items[0]),
    currency,
    status: "active",
    orderId,
    expiresAt: until,
  });
}

/**
 * The hold's departure, if the hold can still be bought. Closing sales does not end a hold. A channel's booking can:
 * it is a fact, so if it has taken the places, selling them too would oversell.
 */
async function departureIfLive(ctx: Context, held: DepartureHold): Promise<Departure | null> {
  if (held.status !== "active" || held.expiresAt <= ctx.clock.now()) return null;
  const { departureId } = held;
  const [departure, { booked }] = await Promise.all([
    loadDeparture(ctx, departureId),
    loadPlacesTaken(ctx, departureId),
  ]);
  if (!departure?.isPublic || departure.status === "cancelled") return null;
  return booked + held.adults + held.children <= departure.capacity ? departure : null;
}

async function confirm(tx: Transaction, holdId: string, deal: Deal, contact: BuyerContact): Promise<boolean> {
  const held = await tx.lock(DepartureHolds, holdId);
  if (!held) return false;
  // Commerce has this lock already, except for an order that release 0.1.0 placed.
  await lockDepartures(tx, [held.departureId]);
  const departure = await departureIfLive(tx, held);
  if (!departure) return false;
  held.status = "converted";
  await bookSale(tx, held, departure, deal, contact);
  return true;
}

/** A tour's length is known only in days, so it ends at a midnight. */
async function factsOf(ctx: Context, id: string): Promise<BookingFacts[]> {
  const [held, booking] = await Promise.all([loadDepartureHold(ctx, id), ctx.findOne(Bookings, { id })]);
  if (!held) return [];
  const [departure, tenant] = await Promise.all([
    loadDeparture(ctx, booking?.departureId ?? held.departureId),
    ctx.ports.tenants.find(ctx, held.tenantId),
  ]);
  if (!departure || !tenant) return [];
  const { tourName, offer: variant, date, startsAt, status } = departure;
  const { timezone } = tenant;
  const facts = {
    id,
    name: variant && tourName,
    detail: variant && `${held.adults + held.children} × ${variant.name}`,
    reference: held.status === "converted" ? saleReference(id) : null,
    startsAt,
    endsAt: DateTime.fromISO(addDays(date, variant?.durationDays ?? 1), { zone: timezone }).toJSDate(),
    timezone,
    used: Boolean(booking?.outcome),
    calledOff: status === "cancelled",
  };
  return [facts];
}

export const tourStock: Stock = defineStock({
  kind: "tour",
  description: "Places on a tour departure.",
  input: TourStockInput,
  async locate(ctx, { departureId }) {
    const departure = await loadDeparture(ctx, departureId);
    return departure?.isPublic ? { tenantId: departure.tenantId, productId: departure.id, pools: [departure] } : null;
  },
  offer,
  outlook: departureOutlook,
  products: (ctx, ids) =>
    ctx.rows(sql`
      select id, tenant_id as "tenantId", name, null as currency from catalog.items where id = any(${ids}::uuid[])
      union all select id, tenant_id, name, currency from catalog.variants where id = any(${ids}::uuid[])
      union all select departures.id, departures.tenant_id, format('%s, %s %s', name, date, time), null
      from catalog.departures join catalog.items on items.id = item_id where departures.id = any(${ids}::uuid[])`),
  async lock(tx, departureIds) {
    await lockDepartures(tx, departureIds);
  },
  hold,
  async release(tx, holdId) {
    const held = await tx.lock(DepartureHolds, holdId);
    if (held?.status === "active") held.status = "released";
  },
  async canConfirm(ctx, holdId) {
    const held = await loadDepartureHold(ctx, holdId);
    return held !== null && (await departureIfLive(ctx, held)) !== null;
  },
  confirm,
  facts: async (ctx, ids) => (await Promise.all(ids.map((id) => factsOf(ctx, id)))).flat(),
  lockBookings: lockSales,
  cancel: cancelSales,
  paidAtDesk: markPaid,
  correctBuyer: correctSales,
});
