import type { Context } from "../context/context";
import type { Transaction } from "../context/transaction";
import type { BuyerContact } from "../database/contact";
import type { EventHost, Period } from "../inputs/email-kinds";

export interface SeatPlace {
  readonly sector: string;
  readonly row: string;
  readonly number: number;
}

/** What a buyer can ask of each kind of stock. Ids are the graph's. */
export interface Wishes {
  readonly seat: { readonly sessionId: string; readonly seats?: readonly SeatPlace[]; readonly quantity?: number };
  readonly admission: { readonly ticketTypeId: string; readonly quantity: number };
  readonly room: {
    readonly roomTypeId: string;
    readonly ratePlanId: string;
    readonly checkIn: string;
    readonly checkOut: string;
    readonly adults: number;
    readonly children?: number;
  };
  readonly tour: { readonly departureId: string; readonly adults: number; readonly children?: number };
  readonly appointment: {
    readonly serviceId: string;
    readonly resourceId: string;
    readonly startsAt: Date;
    readonly attendees?: number;
  };
}

export type InventoryKind = keyof Wishes;

export interface Stock {
  readonly tenantId: string;
  /** Holds of one kind are taken in the order of this, so it must sort as the inventory's locks do. */
  readonly lockKey: string;
}

/** Pools of one size, such as a room type on each night of a stay. A pool is what buyers compete for. */
export interface Pools {
  readonly ids: readonly string[];
  /** What a buyer would call one, as in "a night". */
  readonly name: string;
  capacity(): Promise<number>;
}

/** What a hold counts for, towards the limits on one caller. */
export interface Demand {
  readonly units: number;
  /** How many places it takes from each pool. */
  readonly places: number;
  readonly pools: readonly Pools[];
}

export interface HoldFacts {
  readonly tenantId: string;
  /** Whether confirming it now would succeed. */
  readonly live: boolean;
}

export interface SeatDetail extends SeatPlace {
  readonly seatId: string;
  readonly sessionId: string;
}

export interface PricedLine {
  /** A UUID chosen by the inventory. It names the line in the order, and in later calls. */
  readonly id: string;
  readonly description: string;
  /** With taxes. */
  readonly amount: number;
  readonly seat?: SeatDetail;
}

export interface PricedHold {
  readonly currency: string;
  readonly expiresAt: Date;
  readonly lines: readonly PricedLine[];
}

export interface Sale {
  readonly orderId: string;
  readonly customerId: string;
  readonly buyer: BuyerContact;
}

/** Staff have corrected who a paid order is for. */
export interface BuyerCorrection {
  /** Only the parts that changed. With a new `email`, whoever has the old one must lose the booking. */
  readonly changes: Partial<BuyerContact>;
  /** The customer who has the new address, if it changed. */
  readonly customerId?: string;
}

/** What a refund rule needs to know about a sold line. */
export interface SoldLine {
  readonly id: string;
  /** Scanned, checked in, attended or otherwise past cancelling. */
  readonly used: boolean;
  readonly startsAt: Date;
  readonly calledOff: boolean;
  /** When the start was last moved, if it differs from the one that was sold. */
  readonly rescheduledAt: Date | null;
  /** What the domain's own policy gives back if the buyer cancels now. Seats have none: the commercial policy rules. */
  readonly ownTerms?: { readonly rule: string; readonly amount: number };
}

/** A line as its buyer is told of it. The texts are names and numbers only, so that they fit any language. */
export interface LineFacts extends Period {
  readonly lineId: string;
  /** The id that calendars know it by. */
  readonly bookingId: string;
  readonly name: string;
  readonly detail: string | null;
  /** What its buyer quotes at the desk, once it is sold. */
  readonly reference?: string | null;
  readonly location: string | null;
  readonly host?: EventHost;
}

export interface ReturnedLine {
  readonly id: string;
  /** The part of the line's price that goes back to the buyer. The seller keeps the rest. */
  readonly refunded: number;
}

/** Stock that commerce can sell. Callers lock the order first; the inventory then locks its own rows. */
export interface Inventory<Wish = never> {
  /** Null if there is no such stock that the caller may buy. */
  locate(ctx: Context, wish: Wish): Promise<Stock | null>;
  /** Where several stocks draw on one capacity: all of them, this one included. They share a waitlist. */
  sharingCapacity?(ctx: Context, stockId: string): Promise<string[]>;
  /** Keeps the stock until the deadline and returns the hold's UUID. Throws INVENTORY_UNAVAILABLE if it is taken. */
  hold(tx: Transaction, wish: Wish, expiresAt: Date): Promise<string>;
  /** For a wish that `hold` has accepted, or has refused only as sold out. */
  demandOf(ctx: Context, wish: Wish): Promise<Demand>;
  findHold(ctx: Context, holdId: string): Promise<HoldFacts | null>;
  /** Binds the hold to its one order and prices it. Throws HOLD_EXPIRED or HOLD_ALREADY_ORDERED. */
  price(tx: Transaction, holdId: string, orderId: string): Promise<PricedHold>;
  /** Turns held stock into a paid booking. Returns false if any of it is gone. */
  confirm(tx: Transaction, holdId: string, sale: Sale): Promise<boolean>;
  /** For lines that are held, sold or cancelled. One whose stock has been deleted is left out. */
  describe(ctx: Context, lineIds: readonly string[]): Promise<LineFacts[]>;
  /** Safe to repeat. */
  release(tx: Transaction, holdId: string): Promise<void>;
  /** Locks the lines against use until the transaction ends. */
  inspect(tx: Transaction, lineIds: readonly string[]): Promise<SoldLine[]>;
  /** Cancels sold lines and puts their stock back on sale. */
  takeBack(tx: Transaction, lines: readonly ReturnedLine[]): Promise<void>;
  /** Carries a correction to the bookings of sold lines. */
  correctBuyer(tx: Transaction, lineIds: readonly string[], correction: BuyerCorrection): Promise<void>;
  /** For a domain that keeps books: money went back for lines that this refund does not cancel. */
  credit?(tx: Transaction, lines: readonly ReturnedLine[]): Promise<void>;
  /** For a domain that keeps books: money that it was told went back has not. The buyer is still owed it. */
  refundFailed?(tx: Transaction, lines: readonly ReturnedLine[]): Promise<void>;
  /** A failed refund is being sent again. Throws if the domain has meanwhile settled it in another way. */
  refundRetried?(tx: Transaction, lines: readonly ReturnedLine[]): Promise<void>;
}

export type Inventories = { readonly [Kind in InventoryKind]: Inventory<Wishes[Kind]> };

declare module "../context/ports" {
  interface Ports {
    readonly inventories: Inventories;
  }
}
