import { randomUUID } from "node:crypto";
import type { ChangedDeal } from "#kernel";
import {
  type BuyerContact,
  type Context,
  type Deal,
  defineStock,
  type Held,
  type HoldRequest,
  priceOf,
  type Stock,
  sql,
  type Transaction,
} from "#kernel";
import { bookSale, cancelSales, correctSales, lockSales, markPaid } from "../bookings/direct-sales";
import { moveBooking } from "../bookings/move-booking";
import { lockBooking } from "../bookings/save-booking";
import { lockDepartures } from "../shared/locks";
import {
  type Departure,
  type DepartureHold,
  DepartureHolds,
  loadDeparture,
  loadDepartureHold,
  loadPlacesTaken,
} from "./departure.entity";
import { departureOutlook } from "./departure-outlook";
import { departureSchedule } from "./departure-schedule";
import type { TourOffer } from "./offer-places";
import { offerPlaces, TourStockInput } from "./offer-places";
import { tourFacts } from "./tour-facts";

function hold(tx: Transaction, offered: TourOffer, { orderId, until }: HoldRequest): Promise<Held> {
  const { tenantId, productId, adults, children, keptPlaces, currency, items } = offered;
  return tx.insert(DepartureHolds, {
    id: randomUUID(),
    tenantId,
    departureId: productId,
    adults,
    children,
    keptPlaces,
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
async function departureIfLive(ctx: Context, held: DepartureHold, isChange = false): Promise<Departure | null> {
  if (held.status !== "active" || held.expiresAt <= ctx.clock.now()) return null;
  const { departureId } = held;
  const [departure, { booked }] = await Promise.all([
    loadDeparture(ctx, departureId),
    loadPlacesTaken(ctx, departureId),
  ]);
  const places = held.adults + held.children - held.keptPlaces;
  if (places === 0) return departure;
  if (!departure || !(departure.isPublic || isChange) || departure.status === "cancelled") return null;
  return booked + places <= departure.capacity ? departure : null;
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

async function replace(tx: Transaction, holdId: string, bookingId: string, { amount }: ChangedDeal): Promise<boolean> {
  const held = await tx.lock(DepartureHolds, holdId);
  const departure = held && (await departureIfLive(tx, held, true));
  if (!departure) return false;
  const { adults, children } = held;
  await tx.remove(held);
  const before = { ...(await lockBooking(tx, bookingId)) };
  // A departure that the buyer chose gives no claim to a refund for the seller's move of another.
  const movedAt = departure.id === before.departureId ? before.movedAt : null;
  await moveBooking(tx, bookingId, departure, { adults, children, totalPrice: amount, movedAt });

  return true;
}

export const tourStock: Stock = defineStock({
  kind: "tour",
  description: "Places on a tour departure.",
  input: TourStockInput,
  async locate(ctx, { departureId }) {
    const departure = await loadDeparture(ctx, departureId);
    return departure?.isPublic ? { tenantId: departure.tenantId, productId: departure.id, pools: [departure] } : null;
  },
  offer: offerPlaces,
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
  replace,
  schedule: departureSchedule,
  facts: async (ctx, ids) => (await Promise.all(ids.map((id) => tourFacts(ctx, id)))).flat(),
  lockBookings: lockSales,
  cancel: cancelSales,
  paidAtDesk: markPaid,
  correctBuyer: correctSales,
});
