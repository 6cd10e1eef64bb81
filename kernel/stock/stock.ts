import type { z } from "zod";
import type { Context } from "../context/context";
import type { Transaction } from "../context/transaction";
import type { BuyerContact } from "../database/contact";
import type {
  BookingFacts,
  BoundHold,
  BuyerCorrection,
  Cancellation,
  Deal,
  Held,
  HoldRequest,
  MoneyMovement,
} from "./booking";
import type { Offer, Placement, Product } from "./offer";
import type { Outlook } from "./outlook";

/** What it takes to lock, hold and price one item or day, in the units of `@Work`. */
export const HOLD_WORK = 25;

/**
 * A kind of thing that commerce can sell. Commerce locks the order, then every pool in sorted order, and only then takes
 * stock. `replacing` is the id of a booking that is being changed; only a stock that declares `canReplace` is given one.
 */
export interface Stock<Wanted = object, Own extends Offer = Offer> {
  /** Lower-case letters, digits and underscores. It is its field of `StockInput`, and in upper case its `StockKind`. */
  readonly kind: string;
  /** One such thing, for the schema. */
  readonly description: string;
  /** What a buyer asks for, made with `defineInput`. A waitlist stores it as JSON, in which only dates are restored. */
  readonly input: z.ZodType<Wanted>;

  /**
   * What the request would get now, or null if there is no such product that the caller may buy. It only reads. Throw for
   * input that could never be bought, and otherwise return a `refusal`. `beside` are offers of this kind that come first
   * and are not yet held. Commerce takes their places off each pool's `left`, so most stock can ignore them.
   */
  offer(ctx: Context, wanted: Wanted, replacing?: string, beside?: readonly Own[]): Promise<Own | null>;
  /** Keeps what was offered. The offer was made under the pools' locks, and it fits. A hold must stop counting at `until`. */
  hold(tx: Transaction, offer: Own, request: HoldRequest, replacing?: string): Promise<Held>;
  /** Gives up a hold that was not paid for. It may have lapsed already. */
  release(tx: Transaction, holdId: string): Promise<void>;
  /** Turns a paid hold into its bookings, under the pools' locks and before its deadline. False if any of it is gone. */
  confirm(tx: Transaction, holdId: string, deal: Deal, contact: BuyerContact, replacing?: string): Promise<boolean>;
  /** For bookings that are held, sold or cancelled. One that no longer exists is left out. It only reads. */
  facts(ctx: Context, bookingIds: readonly string[]): Promise<BookingFacts[]>;
  /** Cancels sold bookings and puts their stock back on sale. */
  cancel(tx: Transaction, cancellations: readonly Cancellation[]): Promise<void>;

  /**
   * Locks pools, whose ids come sorted, until the transaction ends. By default commerce locks each by its id, as `lockPools`
   * does. With `false` buyers do not queue, and `hold` and `confirm` must themselves refuse what is gone.
   */
  readonly lock?: false | ((tx: Transaction, poolIds: readonly string[]) => Promise<void>);
  /** Needed if anything but commerce changes a booking: keeps it from being used while it is judged for a refund. */
  lockBookings?(tx: Transaction, bookingIds: readonly string[]): Promise<unknown>;
  /** For an `offer` that is dear, or that throws: just the part of it that commerce needs before it locks. */
  locate?(ctx: Context, wanted: Wanted): Promise<Placement | null>;
  /** Throws if one order may not have all of these offers together. */
  checkOrder?(offers: readonly Own[]): void;
  /** Asked before a buyer is charged, if a hold can end before its deadline. */
  canConfirm?(ctx: Context, holdId: string): Promise<boolean>;
  /** For bookings that keep a contact or a customer of their own. */
  correctBuyer?(tx: Transaction, bookingIds: readonly string[], correction: BuyerCorrection): Promise<void>;
  /** Staff have taken all that was owed for a booking that has no order. */
  paidAtDesk?(tx: Transaction, bookingId: string): Promise<void>;
  /** For a stock that keeps books. It may refuse `refunded` and `refund_retried`, by throwing. */
  moneyMoved?(tx: Transaction, bookingId: string, movement: MoneyMovement): Promise<void>;
  /**
   * For a stock that keeps books: what is still to be paid for a sold booking. Its order's balance then reads this, and
   * commerce posts no revenue for it.
   */
  owed?(ctx: Context, bookingId: string): Promise<number>;
  /** Moves a live hold's deadline. False if it has lapsed. Without it, a hold cannot be extended. */
  extend?(tx: Transaction, holdId: string, until: Date): Promise<boolean>;
  /** Whether it honours `replacing`. Without it, a booking can be cancelled but not changed. */
  readonly canReplace?: boolean;

  /** Those of the ids that its offers count as. Without it, a seller can attach taxes and the like only to the whole kind. */
  products?(ctx: Context, ids: readonly string[]): Promise<readonly Product[]>;
  /** Whether its prices have dates and adults, which a tax or an extra for each night needs. */
  readonly isSoldByNight?: boolean;
  /** Where several products draw on one capacity: all of them, this one included. They share a waitlist. */
  sharingCapacity?(ctx: Context, productId: string): Promise<string[]>;
  /** For waitlists: how what was asked for stands, on sale or not. Null if it has been deleted. It only reads. */
  outlook?(ctx: Context, wanted: NoInfer<Wanted>): Promise<Outlook | null>;
  /** For a module that also makes holds with no order, which `placeOrder` then buys. Both give null for another's id. */
  readonly ownHolds?: {
    sellerOf(ctx: Context, holdId: string): Promise<string | null>;
    /** Throws HOLD_EXPIRED or HOLD_ALREADY_ORDERED. */
    bind(tx: Transaction, holdId: string, orderId: string): Promise<BoundHold | null>;
  };
  /** How many items or days a request names, for the limit on work. It is not yet validated. One by default. */
  sizeOf?(wanted: Wanted): number;
  /** Whether the commercial policy's service fee is charged on it. */
  readonly hasServiceFee?: boolean;
}

/**
 * Declares a kind of stock, for a module's `stock`.
 *
 * @experimental Unstable: its shape may change in any release, until changes to orders are built on it.
 */
export function defineStock<Wanted extends object, Own extends Offer>(stock: Stock<Wanted, Own>): Stock {
  return stock;
}
