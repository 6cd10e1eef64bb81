import {
  column,
  defineEnum,
  defineTable,
  loaderById,
  type RowOf,
  type Sql,
  States,
  sql,
  type ValueOf,
} from "foyer-graph";

export const HireStatus = defineEnum("BicycleHireStatus", "Where a hire stands.", {
  held: "Kept for an order that is not paid yet.",
  released: "Its order was never paid.",
  booked: "Paid for.",
  collected: "The rider has been given the bicycles.",
  missed: "The day ended, and nobody came.",
  cancelled: "Cancelled after it was paid for.",
});
export type HireStatus = ValueOf<typeof HireStatus>;

export const hireStates = new States<HireStatus>("hire", "HIRE_INVALID_STATE", {
  held: ["booked", "released"],
  booked: ["collected", "missed", "cancelled"],
  released: [],
  collected: [],
  missed: ["cancelled"],
  cancelled: [],
});

/** Bicycles of one model for one day. A row starts as the hold, and becomes the booking. */
export const Hires = defineTable("bicycles.hires", {
  id: column.uuid(),
  tenantId: column.uuid(),
  modelId: column.uuid(),
  orderId: column.uuid(),
  status: column.text().$type<HireStatus>(),
  quantity: column.integer(),
  /** On a hold for a change: how many of them the hire that it replaces has already. */
  kept: column.integer(),
  date: column.date(),
  startsAt: column.datetime(),
  endsAt: column.datetime(),
  timezone: column.text(),
  heldUntil: column.datetime(),
  // These are known once the order is paid.
  customerId: column.uuid().nullable(),
  riderName: column.text().nullable(),
  riderEmail: column.text().nullable(),
});
export type Hire = RowOf<typeof Hires>;

export const loadHire = loaderById(Hires);

/** The hires that keep bicycles from others. A hold stops counting at its deadline, with no need to be released. */
export function takesStock(now: Date): Sql {
  return sql`(status in ('booked', 'collected') or (status = 'held' and held_until > ${now}))`;
}
