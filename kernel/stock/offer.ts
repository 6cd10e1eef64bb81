import type { Failure } from "../values/errors";
import { sum } from "../values/money";
import type { LinePart } from "./priced";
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
  /** Tells it from the item's other prices, such as "Adult". */
  readonly name?: string;
  /** The date that it is for, if the item is priced by the night or the day. Each date is rounded apart. */
  readonly date?: string;
  /** How many adults stay on that date, for a tax that is charged for each. */
  readonly adults?: number;
  /** Which of the booking's units it is for, such as its second room, counted from 0. Each is rounded apart. */
  readonly unit?: number;
  /** Its own `countsAs`, if the booking's units are of several products. */
  readonly countsAs?: readonly string[];
  /**
   * In a change: how many of these the booking already has. So many stay at the price that was agreed for this name, date
   * and unit, and only the rest cost `amount`. List a price whose quantity falls to 0 too.
   */
  readonly kept?: number;
  /** The unit that those were for, if that was another. */
  readonly formerUnit?: number;
  /** What each of those was listed at, if that is known and the line has only one sum for them all. */
  readonly formerAmount?: number;
  /** Those that are kept are for another party now: what each costs more for that, and how many adults it was for. */
  readonly partyChange?: { readonly supplement: number; readonly formerAdults: number };
}

/** Something that a seller can name when it attaches a tax, a promo code, an extra or terms. */
export interface Product {
  readonly id: string;
  readonly tenantId: string;
  readonly name: string;
  /** Null if it is sold in several, or not yet in any. */
  readonly currency: string | null;
}

/** What commerce must know of a sale to price it and give it terms. */
export interface Saleable {
  readonly productId: string;
  /** The ids of every product that it is a sale of, the most specific first. By default, `productId` alone. */
  readonly countsAs?: readonly string[];
  /** The one of those that its line links to, and reports group by. By default, `productId`. */
  readonly reportedAs?: string;
  readonly startsAt: Date;
  /** The zone of its calendar, if that is not its tenant's. */
  readonly timezone?: string;
  readonly currency: string;
  /** They hold unless the seller has set its own for the product. Without any, the commercial policy's do. */
  readonly terms?: Terms;
}

/** One line of an order, and so one booking. */
export interface OfferItem {
  /** What and when, in words for a receipt. */
  readonly description: string;
  readonly prices: readonly ListPrice[];
}

/** What a request would get, and at what price. A stock may add fields of its own, which its `hold` gets back. */
export interface Offer extends Placement, Demand, Saleable {
  readonly pools: readonly Pool[];
  readonly items: readonly OfferItem[];
  /**
   * Why it cannot be bought now, if that is for another cause than a pool's `left`. A buyer can join the waitlist after
   * INVENTORY_UNAVAILABLE, unless its `details.reason` is `sales_closed` or starts with `no_such_`.
   */
  readonly refusal?: Failure;
  /** Words the refusal for the pool that has the fewest places left, when they are too few. */
  soldOut?(left: number, pool: Pool): Failure;
  /** In a change: it is the product that was sold, at another time or in another size, so the booking keeps its terms. */
  readonly keepsTerms?: boolean;
  /** In a change: the booking is already just this. */
  readonly isUnchanged?: boolean;
  /** In a change: what the booking's price is made of now, for a stock whose own books know that better than its line. */
  readonly agreedParts?: readonly LinePart[];
  /** Likewise, what it is now in words, if its line may not say so. */
  readonly agreedDescription?: string;
}

/** At list prices. */
export function priceOf({ prices }: OfferItem): number {
  return sum(prices.map(({ amount, quantity = 1 }) => amount * quantity));
}
