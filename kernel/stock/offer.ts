import type { Failure } from "../values/errors";
import { sum } from "../values/money";
import type { Terms } from "./terms";

/** Places that buyers compete for, such as one product on one day. */
export interface Pool {
  /** Unique among all tenants' pools, so start it with the UUID of a row. */
  readonly id: string;
  /** What a buyer would call it, as in "a day's stock". The limits on holding name it so. */
  readonly name: string;
  readonly capacity: number;
  /** The places that are neither sold nor in a live hold. Leave it out only if the offer sets `refusal` itself. */
  readonly left?: number;
}

/** Whose stock a request is for, and where it is counted. */
export interface Placement {
  readonly tenantId: string;
  /** The id of what is being bought. A waitlist forms at it. */
  readonly productId: string;
  readonly pools: readonly Pick<Pool, "id">[];
}

/** What a request takes off sale. */
export interface Demand {
  readonly pools: readonly Pool[];
  /** How many places it takes from each of its pools. One by default. */
  readonly places?: number;
  /** What it counts for towards the limits on one caller. Its `places` by default. */
  readonly units?: number;
  /** What one of those units is, for the refusal that names the limit. "place" by default. */
  readonly unitName?: string;
}

/** A price from the seller's list, in minor units, before anything that commerce takes off or adds. */
export interface ListPrice {
  readonly amount: number;
  /** How many times it is charged. Once by default. */
  readonly quantity?: number;
  /** The date that it is for, if the item is priced by the day. */
  readonly date?: string;
  /** Taxes and charges that the stock adds to it, for the whole quantity. */
  readonly levies?: number;
}

/** One line of an order, and so one booking. */
export interface OfferItem {
  /** What and when, in words for a receipt. */
  readonly description: string;
  readonly prices: readonly ListPrice[];
}

/** What a request would get, and at what price. A stock may add fields of its own, which its `hold` gets back. */
export interface Offer extends Placement, Demand {
  readonly pools: readonly Pool[];
  readonly startsAt: Date;
  readonly currency: string;
  readonly items: readonly OfferItem[];
  /** Kept on the order's line. Without any, the tenant's commercial policy decides what a cancellation gives back. */
  readonly terms?: Terms;
  /**
   * Why it cannot be bought now, if that is for another cause than a pool's `left`. A buyer can join the waitlist after
   * INVENTORY_UNAVAILABLE, unless its `details.reason` is `sales_closed` or starts with `no_such_`.
   */
  readonly refusal?: Failure;
  /** Words the refusal for the pool that has the fewest places left, when they are too few. */
  soldOut?(left: number, pool: Pool): Failure;
}

export function priceOf({ prices }: OfferItem): number {
  return sum(prices.map(({ amount, quantity = 1, levies = 0 }) => amount * quantity + levies));
}
