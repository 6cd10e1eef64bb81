// A stay that staff book is priced by commerce, and has a line there.
import type { Context } from "#kernel";
import { sumOf, type Transaction } from "#kernel";
import type { OwnLine, PriceBook, Promo } from "../../commerce/port";
import { nightsFrom, type PricedNight, productsOf, type RatedNight, stayGoods } from "../availability/price";
import type { BookedRoom } from "../availability/quote";
import { asExtra, type BookedAddon } from "../offers/booked-addons";
import type { Property } from "../properties/property.entity";
import { arrivalOf, termsOf } from "./penalties";
import type { Reservation } from "./reservation.entity";

export interface RatedStay {
  readonly rooms: readonly BookedRoom[];
  readonly nights: readonly RatedNight[];
  readonly addons: readonly BookedAddon[];
}

export interface PricedStay {
  /** With the terms that they are on sale with now. */
  readonly rooms: BookedRoom[];
  readonly nights: PricedNight[];
  readonly promo: Promo | null;
}

/** With the terms that it is on sale with now. */
export function withTerms(ctx: Context, book: PriceBook, property: Property, room: BookedRoom): BookedRoom {
  return {
    ...room,
    terms: book.termsFor({ kind: "room", countsAs: productsOf(property, room), terms: termsOf(ctx, room) }),
  };
}

export async function priceStay(
  tx: Transaction,
  property: Property,
  { rooms, nights, addons }: RatedStay,
  code: string | null,
): Promise<PricedStay> {
  const { pricing } = tx.ports;
  const goods = stayGoods(property, rooms, nights, addons.map(asExtra));
  const [book, offered] = await Promise.all([
    pricing.bookOf(tx, property.tenantId),
    code === null ? null : pricing.findPromo(tx, property.tenantId, code, [goods], "input.promoCode"),
  ]);
  const { parts, promo } = book.price(goods, offered);
  return { rooms: rooms.map((room) => withTerms(tx, book, property, room)), nights: nightsFrom(rooms, parts), promo };
}

export function lineOf(
  tx: Transaction,
  { name, currency, timezone }: Property,
  { checkIn, checkOut, rooms }: Pick<Reservation, "checkIn" | "checkOut" | "rooms">,
  nights: readonly PricedNight[],
): OwnLine {
  const first = rooms[0] as BookedRoom;
  return {
    kind: "room",
    description: `${name}, ${checkIn} to ${checkOut}`,
    productId: first.roomTypeId,
    startsAt: arrivalOf(checkIn, timezone).startsAt,
    currency,
    amount: sumOf(nights, ({ total }) => total),
    parts: nights.flatMap(({ parts }) => parts ?? []),
    terms: termsOf(tx, first),
  };
}
