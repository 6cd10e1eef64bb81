import type { Sql } from "sql-template-tag";
import type { z } from "zod";
import type { Context } from "../context/context";
import type { Transaction } from "../context/transaction";
import type { BuyerContact } from "../database/contact";
import type {
  BookingFacts,
  BoundHold,
  BuyerCorrection,
  Cancellation,
  ChangedDeal,
  Deal,
  Held,
  HoldRequest,
  MoneyMovement,
  Replacing,
  Scheduled,
} from "./booking";
import type { Offer, Placement, Product } from "./offer";
import type { Outlook } from "./outlook";

/** What it takes to lock, hold and price one item or day, in the units of `@Work`. */
export const HOLD_WORK = 25;

/**
 * A kind of thing that commerce can sell. Commerce locks the order, then every pool in sorted order, and only then takes
 * stock.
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
   * With `replacing`, which only a stock that has `replace` is given, its `pools` and `places` are just what it takes
   * beyond what that booking has, and what the booking keeps need not be on sale.
   */
  offer(ctx: Context, wanted: Wanted, replacing?: Replacing, beside?: readonly Own[]): Promise<Own | null>;
  /** Keeps what was offered. The offer was made under the pools' locks, and it fits. A hold must stop counting at `until`. */
  hold(tx: Transaction, offer: Own, request: HoldRequest): Promise<Held>;
  /** Gives up a hold that was not paid for. It may have lapsed already. With `bookingIds`, only those of its several items. */
  release(tx: Transaction, holdId: string, bookingIds?: readonly string[]): Promise<void>;
  /** Turns a paid hold into its bookings, under the pools' locks and before its deadline. False if any of it is gone. */
  confirm(tx: Transaction, holdId: string, deal: Deal, contact: BuyerContact): Promise<boolean>;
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
  /**
   * Makes a sold booking into what a hold has, whose offer was `replacing` it, and frees what it no longer needs. The
   * booking keeps its id. False if any of it is gone. Without this method, its bookings can be cancelled but not swapped.
   */
  replace?(tx: Transaction, holdId: string, bookingId: string, deal: ChangedDeal): Promise<boolean>;
  /** For what has a timetable of its own, which a seller can move or call off. */
  readonly schedule?: {
    /** Null if the id is none of this stock's. */
    find(ctx: Context, id: string): Promise<Scheduled | null>;
    /** Stops its sales, and waits for those under way. It throws if the caller may not, and is safe to repeat. */
    callOff(tx: Transaction, id: string): Promise<void>;
    /** Selects the `id` of each booking that is held or sold for it. */
    bookings(id: string): Sql;
  };
  /** Whether it writes to its buyers itself when one of its bookings is made or cancelled with no order, and before the start. */
  readonly sendsOwnEmails?: boolean;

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

/** Declares a kind of stock, for a module's `stock`. */
export function defineStock<Wanted extends object, Own extends Offer>(stock: Stock<Wanted, Own>): Stock {
  return stock;
}
