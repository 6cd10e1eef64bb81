import type { BuyerContact, Context, Failure, Money, ScheduleAction, Transaction } from "#kernel";

export type * from "./pricing/port";

/** The seat that a line is for, as it was labelled then. */
export interface OrderedSeat {
  readonly seatId: string;
  readonly sessionId: string;
  readonly sector: string;
  readonly row: string;
  readonly number: number;
}

export interface BookingCancellation {
  /** `buyer_request` refunds what the booking's terms allow, which may be nothing. `called_off` refunds all. */
  readonly ground: "buyer_request" | "called_off";
  readonly note?: string;
  /** Passes over a booking that has been used, which a buyer's request is otherwise refused for. */
  readonly unlessUsed?: boolean;
  /** The seller's words to the buyer, when it calls something off. */
  readonly message?: string | null;
}

/** Each method locks the order and then calls its stock, so call it before locking your own rows. */
export interface Orders {
  /** The order that a link's token opens, or null if the token is not a good order token. */
  openLink(ctx: Context, token: string, email?: string): Promise<{ id: string; tenantId: string } | null>;
  /** Who the order says that it is for. It takes no lock. */
  buyerOf(ctx: Context, orderId: string): Promise<BuyerContact | null>;
  /** What its buyer quotes, such as K7Q-2M9-XD4. */
  referenceOf(orderId: string): string;
  /** A booking's share of the order's refunds that are owed. It takes no lock. */
  owedBackFor(ctx: Context, orderId: string, bookingId: string): Promise<number>;
  /** What is still to be paid for a booking, with or without an order. */
  balanceOfBooking(ctx: Context, bookingId: string): Promise<number>;
  /** For a stock with `owed`, whose books have settled some of that. It takes no lock. */
  reviewOwedRefunds(tx: Transaction, orderId: string, bookingId: string): void;
  /** For a stock with `owed`, whose books may have let off some of a booking's `retained`. It takes no lock. */
  followWaivedFees(tx: Transaction, orderId: string, bookingId: string): void;
  /** The credit that a change left when it dropped a booking, which commerce keeps before staff. */
  creditOfDropped(ctx: Context, bookingId: string): Promise<number>;
  /** Cancels an unpaid order and releases all that it holds. */
  cancel(tx: Transaction, orderId: string): Promise<void>;
  /**
   * Cancels paid bookings of one order through their stock's `cancel`, and has a job send the refund. Those that are
   * already cancelled are passed over. Returns whether any was cancelled.
   */
  cancelBookings(
    tx: Transaction,
    orderId: string,
    bookingIds: readonly string[],
    cancellation: BookingCancellation,
  ): Promise<boolean>;
}

export interface Schedules {
  /**
   * For a module's own mutation that has moved, called off or reinstated something which its stock's `schedule` finds. It
   * publishes the event, and has a job tell every buyer. With `refunds`, the job also cancels and refunds them.
   */
  changed(
    tx: Transaction,
    kind: string,
    id: string,
    action: ScheduleAction,
    options?: { refunds?: boolean },
  ): Promise<void>;
}

export interface BookingContact {
  readonly name: string | null;
  readonly email: string | null;
  readonly locale?: string | null;
  /** A channel sold it, and writes to its own buyers. */
  readonly isFromChannel?: boolean;
}

export interface SalesTerms {
  defaults(ctx: Context, tenantId: string): Promise<{ currency: string; timezone: string }>;
  /** Gives a new tenant a commercial policy of its own, in its zone and currency and with no service fee. */
  startOwnPolicy(tx: Transaction, tenantId: string, own: { currency: string; timezone: string }): Promise<void>;
  /** Whether it has a provider's test key, with which anyone can pay for nothing. */
  hasTestKey(ctx: Context, tenantId: string): Promise<boolean>;
}

export interface Waitlists {
  /**
   * Gives what is free of a product to those waiting for it. Call it before taking any of that stock for
   * someone else, and before locking it, so that nobody slips in ahead of the line.
   */
  serve(tx: Transaction, productId: string): Promise<void>;
  /**
   * Runs a change that may add capacity to products of one kind, and offers what it frees to the front of their lines.
   * Newcomers wait meanwhile. Call it before taking any lock.
   */
  addCapacity<Result>(
    tx: Transaction,
    kind: string,
    productIds: readonly string[],
    change: () => Promise<Result>,
  ): Promise<Result>;
}

export type AuthorisationStatus =
  "initiated" | "awaiting_card" | "authorised" | "declined" | "captured" | "releasing" | "released";
export type TransferStatus = "pending" | "succeeded" | "failed";

export interface AuthorisationRequest extends Money {
  readonly tenantId: string;
  readonly bookingId: string;
  readonly payer: { readonly name: string; readonly email: string | null };
  /** Left out if the payer will give a card to the provider's client library. */
  readonly cardToken?: string;
  readonly returnUrl?: string;
}

export interface AuthorisationFacts extends Money {
  readonly id: string;
  readonly status: AuthorisationStatus;
  /** The provider's id for it. */
  readonly reference: string | null;
  readonly clientSecret: string | null;
  readonly actionUrl: string | null;
  readonly declineReason: string | null;
}

/** A capture, or a refund of one. */
export interface TransferFacts extends Money {
  readonly id: string;
  readonly status: TransferStatus;
  readonly receiptUrl: string | null;
  readonly failureReason: string | null;
}

/** What a provider answered, ready to be recorded in a transaction of the caller's. */
export type Settlement<Facts> = (tx: Transaction) => Promise<Facts>;

/**
 * Cards held against bookings that are paid on attendance. Each `begin` records an attempt and returns its id, and
 * needs the booking locked. Each `advance` calls the provider, so it runs in no transaction, and is safe to repeat.
 * A schedule advances what no caller finishes.
 */
export interface Authorisations {
  /** The booking's authorisation that is not declined or released. */
  current(ctx: Context, bookingId: string): Promise<AuthorisationFacts | null>;
  /** The booking's capture that has not failed. */
  capture(ctx: Context, bookingId: string): Promise<TransferFacts | null>;
  beginAuthorisation(tx: Transaction, request: AuthorisationRequest): Promise<string>;
  advanceAuthorisation(ctx: Context, id: string): Promise<Settlement<AuthorisationFacts>>;
  /** What to throw if the provider failed before it could hold anything. Do not keep such a result under its key. */
  failureOf(authorisation: AuthorisationFacts): Failure | null;
  /** The booking must be authorised for at least the amount. Zero releases the card. */
  beginCapture(tx: Transaction, bookingId: string, amount: number): Promise<string>;
  /** All that is left of the capture, if no amount is given. */
  beginRefund(tx: Transaction, bookingId: string, amount?: number): Promise<string>;
  /** Null if there is no such capture or refund. */
  advanceTransfer(ctx: Context, id: string): Promise<Settlement<TransferFacts> | null>;
  /** Frees the booking's card, if one is held, after the transaction commits. */
  release(tx: Transaction, bookingId: string): Promise<void>;
}

/** An owner of bookings that cards are held against. Each is asked, and passes over an id that is not its own. */
export interface GuaranteedBookings {
  /** A booking is always locked before its authorisation. */
  lock(tx: Transaction, bookingId: string): Promise<void>;
  /** Its card is now held. */
  guaranteed(tx: Transaction, bookingId: string): Promise<void>;
}

export type AttentionKind =
  | "unmatched_money"
  | "dispute"
  | "refund_owed"
  | "refund_failed"
  | "credit_owed"
  | "balance_overdue"
  | "call_off_failed"
  | "provider_key_refused"
  | "email_undeliverable"
  | "booking_affected"
  | "other";

/** One matter has one item. A module of your own uses the kind `other`, and starts its keys with its name. */
export interface AttentionMatter {
  readonly tenantId: string;
  readonly kind: AttentionKind;
  readonly key: string;
}

export interface AttentionRequest extends AttentionMatter {
  /** Whoever may read orders sees it, and webhooks carry it, so it must name no person. */
  readonly summary: string;
  /** A UUID. */
  readonly subjectId?: string | null;
  readonly orderId?: string | null;
}

/** One of the matters that a check has found. */
export type AttentionFinding = Omit<AttentionRequest, "tenantId" | "kind">;

/** The tenant's list of whatever needs a person. */
export interface Attention {
  /** If the matter is already on the list, only its summary changes. */
  raise(tx: Transaction, request: AttentionRequest): Promise<void>;
  /** Takes it off the list, because its cause has gone. */
  clear(tx: Transaction, matter: AttentionMatter): Promise<void>;
  /**
   * For a check that is run again: clears what it no longer finds, and raises what is new or has another summary. An
   * item that staff have resolved otherwise stays so.
   */
  replace(
    tx: Transaction,
    list: Omit<AttentionMatter, "key">,
    earlier: readonly AttentionFinding[],
    present: readonly AttentionFinding[],
  ): Promise<void>;
}

declare module "#kernel" {
  interface Ports {
    readonly attention: Attention;
    readonly orders: Orders;
    readonly waitlists: Waitlists;
    readonly schedules: Schedules;
    readonly salesTerms: SalesTerms;
    readonly authorisations: Authorisations;
  }

  interface OfferItem {
    /** Shown as the line's `seat`. */
    readonly seat?: OrderedSeat;
  }

  interface Hooks {
    readonly guaranteedBookings: GuaranteedBookings;
    /** Who one of the module's bookings is for, to invoice it and write to them if it has no order. Null for any other id. */
    contactOfBooking(ctx: Context, bookingId: string): Promise<BookingContact | null>;
  }
}
