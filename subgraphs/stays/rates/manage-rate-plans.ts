import type { z } from "zod";
import { defineInput, flag, line, optional, type Transaction } from "#kernel";
import { type SaveTarget, saveInProperty } from "../properties/find-properties";
import { decimalAmount, toMinor } from "../shared/amounts";
import { OccupancyPriceInput, occupancyPricesFrom } from "./occupancy";
import { CancellationPolicy, type RatePlan, RatePlans } from "./rate.entity";

export const RatePlanInput = defineInput("HotelRatePlanInput", "All of a rate plan's settings.", {
  code: line(40).describe("A short name, unique in the property."),
  name: line(200).describe("Its name."),
  baseAmount: decimalAmount("A night's price on dates with no rate, before the room type's supplement."),
  cancellationPolicy: optional(CancellationPolicy.input).describe(
    "FLEX if left out. Bookings keep the policy they were made under.",
  ),
  occupancyPrices: optional(OccupancyPriceInput.array().max(200, "must have at most 200 items")).describe(
    "How its rates change with the party. If left out they stay as they are; an empty list removes them.",
  ),
  active: optional(flag).describe("False takes it off sale."),
});
export type RatePlanInput = z.output<typeof RatePlanInput>;

export function saveRatePlan(
  tx: Transaction,
  target: SaveTarget,
  { code, name, baseAmount, cancellationPolicy = "flex", occupancyPrices, active = true }: RatePlanInput,
): Promise<RatePlan> {
  return saveInProperty(tx, RatePlans, "Rate plan", target, async (property, earlier) => ({
    code,
    name,
    cancellationPolicy,
    active,
    baseAmount: toMinor(baseAmount, property.currency, "input.baseAmount"),
    occupancyPrices: occupancyPrices
      ? await occupancyPricesFrom(tx, property, occupancyPrices)
      : (earlier?.occupancyPrices ?? []),
  }));
}
