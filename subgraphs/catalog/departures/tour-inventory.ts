import { randomUUID } from "node:crypto";
import { DateTime } from "luxon";
import {
  addDays,
  type Context,
  conflict,
  type Failure,
  gone,
  type Inventory,
  type LineFacts,
  notFound,
  type PricedHold,
  type Sale,
  sql,
  sum,
  type Transaction,
  type Wishes,
} from "#kernel";
import { bookSale, correctSales, inspectSales, saleReference, takeBackSales } from "../bookings/direct-sales";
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

function unavailable(message: string, departureId: string, left = 0): Failure {
  return conflict("INVENTORY_UNAVAILABLE", message, { departureId, placesLeft: left });
}

function partyOf(adults: number, children: number): string {
  const grown = `${adults} ${adults === 1 ? "adult" : "adults"}`;
  return children === 0 ? grown : `${grown} and ${children} ${children === 1 ? "child" : "children"}`;
}

async function hold(
  tx: Transaction,
  { departureId, adults, children = 0 }: Wishes["tour"],
  expiresAt: Date,
): Promise<string> {
  await lockDepartures(tx, [departureId]);
  const departure = await loadDeparture(tx, departureId);
  const offer = departure?.offer;
  if (!departure || offer?.adultPrice == null || !isOnSale(departure, tx.clock.now()))
    throw unavailable("The departure is not on sale", departureId);
  const left = placesLeft(departure, await loadPlacesTaken(tx, departureId));
  if (adults + children > left) throw unavailable(`The departure has room for ${left} more`, departureId, left);
  const { id } = await tx.insert(DepartureHolds, {
    id: randomUUID(),
    tenantId: departure.tenantId,
    departureId: departure.id,
    adults,
    children,
    description: `${departure.tourName}, ${offer.name}, ${departure.date} ${departure.time}, ${partyOf(adults, children)}`,
    amount: sum([adults * offer.adultPrice, children * (offer.childPrice ?? offer.adultPrice)]),
    currency: offer.currency,
    status: "active",
    orderId: null,
    expiresAt,
  });
  return id;
}

/**
 * The hold's departure, if the hold can still be bought. Closing sales does not end a hold. A channel's booking can:
 * it is a fact, so if it has taken the places, selling them too would oversell.
 */
async function departureIfLive(ctx: Context, held: DepartureHold): Promise<Departure | null> {
  if (held.status !== "active" || held.expiresAt <= ctx.clock.now()) return null;
  const departure = await loadDeparture(ctx, held.departureId);
  if (!departure?.isPublic || departure.status === "cancelled") return null;
  const { booked } = await loadPlacesTaken(ctx, departure.id);
  return booked + held.adults + held.children <= departure.capacity ? departure : null;
}

async function price(tx: Transaction, holdId: string, orderId: string): Promise<PricedHold> {
  const held = await tx.lock(DepartureHolds, holdId);
  if (!held) throw notFound("Hold");
  if (held.orderId) throw conflict("HOLD_ALREADY_ORDERED", "The hold already has an order");
  if (!(await departureIfLive(tx, held))) throw gone("HOLD_EXPIRED", "The hold has expired or been released");
  held.orderId = orderId;
  const { id, description, amount, currency, expiresAt } = held;
  return { currency, expiresAt, lines: [{ id, description, amount }] };
}

async function confirm(tx: Transaction, holdId: string, sale: Sale): Promise<boolean> {
  // Commerce confirms by hold id, so all of the order's departures are locked at once, in their own order.
  await lockDepartures(tx, await departuresOfOrder(tx, sale.orderId));
  const held = await tx.lock(DepartureHolds, holdId);
  const departure = held && (await departureIfLive(tx, held));
  if (!departure) return false;
  held.status = "converted";
  await bookSale(tx, held, departure, sale);
  return true;
}

/** A tour's length is known only in days, so it ends at a midnight. */
async function describe(ctx: Context, lineIds: readonly string[]): Promise<LineFacts[]> {
  const lines: LineFacts[] = [];
  for (const id of lineIds) {
    const held = await loadDepartureHold(ctx, id);
    const departure = held && (await loadDeparture(ctx, held.departureId));
    const timezone = departure && (await ctx.ports.tenants.find(ctx, departure.tenantId))?.timezone;
    if (!timezone || !departure.tourName || !departure.offer) continue;
    const { tourName: name, offer, date, startsAt } = departure;
    const endsAt = DateTime.fromISO(addDays(date, offer.durationDays ?? 1), { zone: timezone }).toJSDate();
    const detail = `${held.adults + held.children} × ${offer.name}`;
    const reference = held.status === "converted" ? saleReference(id) : null;
    lines.push({
      lineId: id,
      bookingId: id,
      name,
      detail,
      reference,
      location: null,
      startsAt,
      endsAt,
      timezone,
      allDay: false,
    });
  }
  return lines;
}

async function departuresOfOrder(ctx: Context, orderId: string): Promise<string[]> {
  const holds = await ctx.rows<{ id: string }>(
    sql`select departure_id as id from catalog.departure_holds where order_id = ${orderId}`,
  );
  return holds.map(({ id }) => id);
}

export const tourInventory: Inventory<Wishes["tour"]> = {
  async locate(ctx, { departureId }) {
    const departure = await loadDeparture(ctx, departureId);
    return departure?.isPublic ? { tenantId: departure.tenantId, lockKey: departure.id } : null;
  },
  hold,
  async demandOf(ctx, { departureId, adults, children = 0 }) {
    const capacity = async (): Promise<number> => (await loadDeparture(ctx, departureId))?.capacity ?? 0;
    const places = adults + children;
    return { units: places, places, pools: [{ ids: [departureId.toLowerCase()], name: "a departure", capacity }] };
  },
  async findHold(ctx, holdId) {
    const held = await loadDepartureHold(ctx, holdId);
    return held && { tenantId: held.tenantId, live: (await departureIfLive(ctx, held)) !== null };
  },
  price,
  confirm,
  describe,
  async release(tx, holdId) {
    const held = await tx.lock(DepartureHolds, holdId);
    if (held?.status === "active") held.status = "released";
  },
  inspect: inspectSales,
  takeBack: takeBackSales,
  correctBuyer: correctSales,
};
