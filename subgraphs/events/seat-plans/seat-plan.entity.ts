import { column, defineTable, type Loader, loaderById, type RowOf } from "#kernel";

/** Seats of one row that are alike: the numbers `from`, `from + step` and so on, up to `to`. */
export interface SeatBlock {
  readonly sector: string;
  readonly row: string;
  readonly from: number;
  readonly to: number;
  readonly step: number;
  /** Null for the session's price. */
  readonly price: number | null;
  readonly blocked: boolean;
}

/** A pattern only. Each session gets its own copy of the seats, which a later change to the plan does not reach. */
export const SeatPlans = defineTable("events.seat_plans", {
  id: column.uuid(),
  tenantId: column.uuid(),
  name: column.text(),
  currency: column.text(),
  blocks: column.json<SeatBlock[]>(),
  seatCount: column.integer(),
  active: column.boolean(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});
export type SeatPlan = RowOf<typeof SeatPlans>;

export const loadSeatPlan: Loader<SeatPlan | null> = loaderById(SeatPlans);

export function seatsInBlock({ from, to, step }: SeatBlock): number {
  return Math.floor((to - from) / step) + 1;
}

export function hasOwnPrices({ blocks }: SeatPlan): boolean {
  return blocks.some(({ price }) => price !== null);
}
