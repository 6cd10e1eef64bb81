import { randomUUID } from "node:crypto";
import {
  actingTenant,
  applyChanges,
  conflict,
  currencyCode,
  defineInput,
  integer,
  line,
  minorUnits,
  optional,
  ownedOrNotFound,
  sql,
  type Transaction,
  type z,
} from "foyer-graph";
import { takesStock } from "../hires/hire.entity.js";
import { type Model, Models } from "./model.entity.js";

const fleetSize = integer(0, 10_000).describe("How many can be out on one day.");
const dayPrice = minorUnits(1, 1_000_000_000).describe("For one bicycle and one day, in minor units.");

export const NewModel = defineInput("CreateBicycleModelInput", "A kind of bicycle to hire out.", {
  name: line(80).describe("Its name, unique in the tenant."),
  fleetSize,
  dayPrice,
  currency: currencyCode.describe("The ISO 4217 code of its price."),
});
export type NewModel = z.output<typeof NewModel>;

export const ModelChanges = defineInput("UpdateBicycleModelInput", "Changes to a model. What is left out stays.", {
  fleetSize: optional(fleetSize).describe("It cannot go below what is hired for a day to come."),
  dayPrice: optional(dayPrice).describe("Orders that are already placed keep their price."),
});
export type ModelChanges = z.output<typeof ModelChanges>;

export function createModel(tx: Transaction, input: NewModel): Promise<Model> {
  return tx.insert(Models, { ...input, id: randomUUID(), tenantId: actingTenant(tx.actor) });
}

export async function updateModel(tx: Transaction, id: string, changes: ModelChanges): Promise<Model> {
  // A sale takes this lock too, so none can slip in after the count.
  const model = ownedOrNotFound(tx.actor, await tx.lock(Models, id), "Bicycle model");
  applyChanges(model, changes);
  const now = tx.clock.now();
  const overbooked = await tx.row<{ date: string; taken: number }>(sql`
    select date, sum(quantity - kept) as taken from bicycles.hires
    where model_id = ${model.id} and ends_at > ${now} and ${takesStock(now)}
    group by date having sum(quantity - kept) > ${model.fleetSize} order by taken desc, date limit 1`);
  if (overbooked) throw conflict("FLEET_IN_USE", `The hires of ${overbooked.date} need a fleet of ${overbooked.taken}`);
  return model;
}
