// A stay that staff book or change is priced by commerce, and has a line there unless an order bought it.
import { sumOf, type Transaction } from "#kernel";
import type { OwnLine, Promo } from "../../commerce/port";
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

/** `code` is what a guest typed, or one that the stay has already used. */
export async function priceStay(
  tx: Transaction,
  property: Property,
  { rooms, nights, addons }: RatedStay,
  code: string | Promo | null,
): Promise<PricedStay> {
  const { pricing } = tx.ports;
  const goods = stayGoods(property, rooms, nights, addons.map(asExtra));
  const [book, offered] = await Promise.all([
    pricing.bookOf(tx, property.tenantId),
    typeof code === "string" ? pricing.findPromo(tx, property.tenantId, code, [goods], "input.promoCode") : code,
  ]);
  const { parts, promo } = book.price(goods, offered);
  const withTerms = (room: BookedRoom): BookedRoom => ({
    ...room,
    terms: book.termsFor({ kind: "room", countsAs: productsOf(property, room), terms: termsOf(tx, room) }),
  });
  return { rooms: rooms.map(withTerms), nights: nightsFrom(rooms, parts), promo };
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
    parts: nights.every(({ parts }) => parts) ? nights.flatMap(({ parts }) => parts ?? []) : null,
    terms: termsOf(tx, first),
  };
}
