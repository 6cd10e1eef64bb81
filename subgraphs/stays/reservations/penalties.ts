import {
  type BookingPart,
  basisPoints,
  basisPointsOf,
  type Context,
  instantIn,
  penaltyAt,
  type Start,
  sumOf,
  type Taxed,
  type Terms,
  withoutFixedLevies,
} from "#kernel";
import type { PricedNight } from "../availability/price";
import type { BookedRoom } from "../availability/quote";
import { taxedNights } from "../folios/levies";
import type { Stay } from "./stay";

/** A room that release 0.1.0 booked has only its plan's policy. */
export function termsOf(
  ctx: Context,
  { terms, cancellationPolicy }: Pick<BookedRoom, "terms" | "cancellationPolicy">,
): Terms {
  return terms ?? ctx.ports.pricing.presets[cancellationPolicy];
}

export function arrivalOf(checkIn: string, timezone: string): Start {
  return { startsAt: instantIn(checkIn, "00:00", timezone), timezone };
}

/** What a penalty is a share of. A tax for each night of a stay is not owed by a guest who does not stay. */
export function atStake(nights: readonly PricedNight[]): Taxed {
  return withoutFixedLevies(taxedNights(nights));
}

/** Each room is judged by its own terms, on its price with service and tax. */
export function partsOf(ctx: Context, rooms: readonly BookedRoom[], nights: readonly PricedNight[]): BookingPart[] {
  return rooms.map((room, position) => ({
    price: atStake(nights.filter((night) => night.position === position)).gross,
    terms: termsOf(ctx, room),
  }));
}

export function cancellationPenalty(
  ctx: Context,
  { reservation, property }: Stay,
  nights: readonly PricedNight[],
): number {
  const sale = { ...arrivalOf(reservation.checkIn, property.timezone), soldAt: reservation.createdAt };
  return penaltyAt(partsOf(ctx, reservation.rooms, nights), sale, ctx.clock.now());
}

/** The fee, and the nights that it is a share of. */
export function noShowPenalty(
  ctx: Context,
  { reservation: { checkIn, rooms } }: Stay,
  all: readonly PricedNight[],
): { fee: number; nights: PricedNight[] } {
  const byRoom = rooms.map((room, position) => {
    const { percent = 100, firstNightOnly = false } = termsOf(ctx, room).noShow ?? {};
    const nights = all.filter((night) => night.position === position && (!firstNightOnly || night.date === checkIn));
    return { nights, fee: basisPointsOf(atStake(nights).gross, basisPoints(percent)) };
  });
  return { fee: sumOf(byRoom, ({ fee }) => fee), nights: byRoom.flatMap(({ nights }) => nights) };
}
