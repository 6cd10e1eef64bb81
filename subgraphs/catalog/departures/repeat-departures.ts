import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  defineInput,
  ownedOrNotFound,
  type Repeated,
  RepeatRuleInput,
  repeatsOf,
  sql,
  summaryOfRepeats,
  type Transaction,
} from "#kernel";
import { placeAgain } from "../bookings/place-booking";
import { zoneOf } from "../shared/calendar";
import { lockPlacementRules } from "../shared/locks";
import { loadVariant } from "../tours/tour.entity";
import { Departures } from "./departure.entity";
import { CreateDepartureInput } from "./manage-departures";

export const RepeatDeparturesInput = defineInput("RepeatTourDeparturesInput", "Many departures of one variant.", {
  rule: RepeatRuleInput.describe("When they start, in the tenant's zone."),
  capacity: CreateDepartureInput.shape.capacity.describe("How many travellers each takes, children included."),
});
export type RepeatDeparturesInput = z.output<typeof RepeatDeparturesInput>;

export async function repeatDepartures(
  tx: Transaction,
  variantId: string,
  { rule, capacity }: RepeatDeparturesInput,
): Promise<Repeated> {
  const { tenantId, itemId } = ownedOrNotFound(tx.actor, await loadVariant(tx, variantId), "Tour variant");
  await lockPlacementRules(tx, tenantId);
  const repeats = repeatsOf(rule, await zoneOf(tx, tenantId), tx.clock.now(), "input.rule").map((repeat) => ({
    ...repeat,
    id: randomUUID(),
  }));
  const rows = repeats
    .filter(({ skipped }) => !skipped)
    .map((repeat) => ({ ...repeat, tenantId, itemId, variantId, capacity, status: "open" as const }));
  const existing = new Set((await tx.insertUnlessTaken(Departures, rows)).map(({ id }) => id));
  const newDates = [...new Set(rows.filter(({ id }) => !existing.has(id)).map(({ date }) => date))];
  // Channels may have sold those days' tours already.
  await placeAgain(tx, sql`item_id = ${itemId} and tour_date = any(${newDates}::date[]) and departure_id is null`);
  return summaryOfRepeats(
    repeats.map((repeat) => (existing.has(repeat.id) ? { ...repeat, skipped: "exists" } : repeat)),
  );
}
