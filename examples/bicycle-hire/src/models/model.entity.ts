import { column, defineTable, loaderById, type RowOf } from "foyer-graph";

/** A kind of bicycle, of which a tenant has `fleetSize` that are all alike. */
export const Models = defineTable("bicycles.models", {
  id: column.uuid(),
  tenantId: column.uuid(),
  name: column.text(),
  fleetSize: column.integer(),
  dayPrice: column.bigint(),
  currency: column.text(),
});
export type Model = RowOf<typeof Models>;

export const loadModel = loaderById(Models);
