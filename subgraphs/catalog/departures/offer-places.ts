import type { z } from "zod";
import type { Context, Failure, Offer, OfferItem, Replacing } from "#kernel";
import { conflict, defineInput, id, integer, isStaffOf, optional } from "#kernel";
import type { Booking } from "../bookings/booking.entity";
import { loadBooking } from "../bookings/booking.entity";
import type { Departure, DepartureHold } from "./departure.entity";
import { isOnSale, loadDeparture, loadPlacesTaken, placesLeft } from "./departure.entity";
import { termsOf } from "./tour-terms";

export const TourStockInput = defineInput("TourStockInput", "Places on one tour departure.", {
  departureId: id.describe("The departure."),
  adults: integer(1, 50).describe("How many adults."),
  children: optional(integer(0, 50)).describe("How many children; none if left out."),
});

/** A change may leave the party out, which keeps it. */
type WantedPlaces = Pick<z.output<typeof TourStockInput>, "departureId" | "children"> & { readonly adults?: number };

export interface TourOffer extends Offer, Pick<DepartureHold, "adults" | "children" | "keptPlaces"> {
  readonly items: readonly [OfferItem];
}

function unavailable(message: string, departureId: string, left = 0): Failure {
  return conflict("INVENTORY_UNAVAILABLE", message, { departureId, placesLeft: left });
}

export function describePlaces(
  { tourName, offer, date, time }: Departure,
  { adults, children }: Pick<Booking, "adults" | "children">,
): string {
  const grown = `${adults} ${adults === 1 ? "adult" : "adults"}`;
  const party = children === 0 ? grown : `${grown} and ${children} ${children === 1 ? "child" : "children"}`;
  return `${tourName}, ${offer?.name}, ${date} ${time}, ${party}`;
}

/** Staff can move a booking to a departure whose sales have closed, as long as it is still to come. */
function takesMore(ctx: Context, departure: Departure, isChange: boolean): boolean {
  const now = ctx.clock.now();
  const isByStaff = isChange && isStaffOf(ctx, departure.tenantId);
  return isByStaff ? departure.status !== "cancelled" && now < departure.startsAt : isOnSale(departure, now);
}

async function bookingToChange(ctx: Context, replacing: Replacing | undefined): Promise<Booking | null> {
  const booking = replacing ? await loadBooking(ctx, replacing.bookingId) : null;
  if (booking && !booking.orderId && booking.source !== "manual" && booking.source !== "direct")
    throw conflict(
      "CHANGE_NOT_ALLOWED",
      "A channel sold it and sets its price; enter what it says with recordTourBooking",
    );
  return booking;
}

/** In a change, travellers who stay with their variant keep their price, on any departure. */
export async function offerPlaces(
  ctx: Context,
  wanted: WantedPlaces,
  replacing?: Replacing,
): Promise<TourOffer | null> {
  const [departure, taken, booking] = await Promise.all([
    loadDeparture(ctx, wanted.departureId),
    loadPlacesTaken(ctx, wanted.departureId),
    bookingToChange(ctx, replacing),
  ]);
  const variant = departure?.offer;
  if (!departure || !variant) return null;
  const { id, tenantId, startsAt, capacity } = departure;
  const { adults, children = 0 } = wanted.adults === undefined && booking ? booking : { adults: 1, ...wanted };
  const former = booking?.variantId === departure.variantId ? booking : null;
  const addsTravellers = !former || replacing?.isRepriced || adults > former.adults || children > former.children;
  if (!departure.isPublic && addsTravellers) return null;

  const prices = [
    {
      name: "Adult",
      amount: variant.adultPrice ?? 0,
      quantity: adults,
      kept: former?.adults,
      formerAmount: former?.formerPrices?.adult,
    },
    {
      name: "Child",
      amount: variant.childPrice ?? variant.adultPrice ?? 0,
      quantity: children,
      kept: former?.children,
      formerAmount: former?.formerPrices?.child,
    },
  ].filter(({ quantity, kept }) => quantity > 0 || kept);
  const isSameDeparture = booking?.departureId === id;
  const keptPlaces = isSameDeparture ? Math.min(adults + children, booking.adults + booking.children) : 0;
  const places = adults + children - keptPlaces;
  return {
    tenantId,
    productId: id,
    countsAs: [id, departure.variantId, departure.itemId],
    reportedAs: departure.itemId,
    startsAt,
    currency: variant.currency,
    items: [{ description: describePlaces(departure, { adults, children }), prices }],
    pools: places > 0 ? [{ id, name: "a departure", capacity, left: placesLeft(departure, taken) }] : [],
    places,
    terms: await termsOf(ctx, tenantId),
    refusal:
      places === 0 || takesMore(ctx, departure, booking !== null)
        ? undefined
        : unavailable("The departure is not on sale", id),
    soldOut: (left) => unavailable(`The departure has room for ${left} more`, id, left),
    keepsTerms: former !== null,
    isUnchanged: isSameDeparture && adults === booking.adults && children === booking.children,
    adults,
    children,
    keptPlaces,
  };
}
