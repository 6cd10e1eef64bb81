// A stay as commerce prices it, and the result as the nights that a hotel keeps.
import { addUp, chargesIn, fractionOf, groupBy, type LinePart, type ListPrice, sumOf, taxIn } from "#kernel";
import type { BookedExtra, Goods } from "../../commerce/port";
import type { Property } from "../properties/property.entity";
import { requireBillable } from "../shared/amounts";
import type { WantedRoom } from "./quote";

export interface RatedNight {
  /** Which of the reservation's rooms it is. */
  readonly position: number;
  readonly roomTypeId: string;
  readonly date: string;
  readonly rate: number;
}

/** Its amounts are without any levy that the list prices include, so that they add up to `total`. */
export interface PricedNight extends RatedNight {
  readonly discount: number;
  readonly addons: number;
  readonly service: number;
  readonly tax: number;
  readonly total: number;
  /** The room, and then its add-ons. Null if release 0.1.0 priced it. */
  readonly parts: readonly LinePart[] | null;
}

export function productsOf(property: Property, { ratePlanId, roomTypeId }: WantedRoom): string[] {
  return [ratePlanId, roomTypeId, property.id];
}

export function listPrices(
  property: Property,
  rooms: readonly WantedRoom[],
  nights: readonly RatedNight[],
): ListPrice[] {
  const products = rooms.map((room) => productsOf(property, room));
  return nights.map(({ position, date, rate }) => ({
    amount: rate,
    date,
    unit: position,
    adults: rooms[position]?.adults,
    countsAs: products[position],
  }));
}

/** Add-ons go with the first room. */
export function stayGoods(
  property: Property,
  rooms: readonly WantedRoom[],
  nights: readonly RatedNight[],
  extras: readonly BookedExtra[] = [],
): Goods {
  const prices = listPrices(property, rooms, nights);
  const length = nights.length / rooms.length;
  requireBillable(
    [
      ...nights.map(({ rate }) => rate),
      ...extras.map(({ price, quantity, perNight }) => price * quantity * (perNight ? length : 1)),
    ],
    "input.rooms",
  );
  const { currency, timezone } = property;
  return { kind: "room", currency, timezone, countsAs: prices[0]?.countsAs ?? [], prices, extras };
}

export function nightsFrom(rooms: readonly WantedRoom[], all: readonly LinePart[]): PricedNight[] {
  return [
    ...groupBy(
      all.filter(({ date }) => date),
      ({ unit, date }) => `${unit} ${date}`,
    ).values(),
  ].map((parts) => {
    const room = parts[0] as LinePart;
    const position = room.unit ?? 0;
    const included = sumOf(room.levies, ({ isIncluded, basisPoints }) => (isIncluded ? (basisPoints ?? 0) : 0));
    const discount = fractionOf(room.discount, 10_000, 10_000 + included);
    const whole = parts.length === 1 ? room : addUp(parts);
    return {
      position,
      roomTypeId: String(rooms[position]?.roomTypeId),
      date: String(room.date),
      rate: room.net + discount,
      discount,
      addons: whole.net - room.net,
      service: chargesIn(whole),
      tax: taxIn(whole),
      total: whole.gross,
      parts,
    };
  });
}
