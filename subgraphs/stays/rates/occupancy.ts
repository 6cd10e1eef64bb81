// How a night's rate changes with the party in the room.
import type { z } from "zod";
import { defineInput, integer, invalidField, optional, type Transaction } from "#kernel";
import type { Property } from "../properties/property.entity";
import { RoomTypes } from "../rooms/room.entity";
import { decimalAmount, toMinor } from "../shared/amounts";
import { findPlaced, keyOf } from "../shared/rows";

export interface OccupancyPrice {
  /** Null for every room type that has no entry of its own. */
  readonly roomTypeId: string | null;
  readonly adults: number;
  readonly children: number;
  readonly extraAdult: number;
  readonly extraChild: number;
  readonly missingAdult: number;
}

export const OccupancyPriceInput = defineInput(
  "HotelOccupancyPriceInput",
  "How a night's rate changes with the party.",
  {
    roomTypeId: optional(keyOf("a room type")).describe(
      "Left out, it is for every room type that has no entry of its own.",
    ),
    adults: integer(1, 50).describe("How many adults the rate is for."),
    children: optional(integer(0, 50)).describe("How many children it covers; none if left out."),
    extraAdult: optional(decimalAmount("")).describe('Added for each further adult, in major units such as "20.50".'),
    extraChild: optional(decimalAmount("")).describe("Added for each further child, in major units."),
    missingAdult: optional(decimalAmount("")).describe("Taken off for each adult fewer, in major units."),
  },
);

export async function occupancyPricesFrom(
  tx: Transaction,
  { id, currency }: Property,
  given: readonly z.output<typeof OccupancyPriceInput>[],
): Promise<OccupancyPrice[]> {
  const prices: OccupancyPrice[] = [];
  for (const [index, { roomTypeId: key, adults, children = 0, ...amounts }] of given.entries()) {
    const path = `input.occupancyPrices.${index}`;
    const roomTypeId = key === undefined ? null : (await findPlaced(tx, RoomTypes, id, key, "Room type")).id;
    if (prices.some((earlier) => earlier.roomTypeId === roomTypeId))
      throw invalidField(`${path}.roomTypeId`, "must differ from that of every other entry");
    const minor = (field: keyof typeof amounts): number => toMinor(amounts[field] ?? "0", currency, `${path}.${field}`);
    const [extraAdult, extraChild, missingAdult] = [minor("extraAdult"), minor("extraChild"), minor("missingAdult")];
    prices.push({ roomTypeId, adults, children, extraAdult, extraChild, missingAdult });
  }
  return prices;
}

/** What to add to each night's rate for this party. It is negative for a small one. */
export function partySupplement(
  prices: readonly OccupancyPrice[],
  { roomTypeId, adults, children = 0 }: { roomTypeId: string; adults: number; children?: number },
): number {
  const own = prices.find((price) => price.roomTypeId === roomTypeId) ?? prices.find((price) => !price.roomTypeId);
  if (!own) return 0;
  const perAdult = adults > own.adults ? own.extraAdult : own.missingAdult;
  return (adults - own.adults) * perAdult + Math.max(0, children - own.children) * own.extraChild;
}
