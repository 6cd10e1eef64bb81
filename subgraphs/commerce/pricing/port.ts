// How a module prices what it sells without an order, and keeps its own view of a seller's taxes, codes and extras.
import type {
  Context,
  EmailNote,
  ExtraChoice,
  Failure,
  LinePart,
  ListPrice,
  Saleable,
  Start,
  Taxed,
  Terms,
  Transaction,
} from "#kernel";
import type { BookingCancellation } from "../port";

/** Some of a tenant's products: all those of the kinds, and those with the ids. Null stands for every product. */
export type ProductSelection = { readonly kinds: readonly string[]; readonly productIds: readonly string[] } | null;

export interface BookedExtra {
  /** Null if it was booked before extras were kept by id. */
  readonly id: string | null;
  readonly code: string;
  readonly name: string;
  readonly price: number;
  readonly perNight: boolean;
  readonly quantity: number;
}

/** What one line is for, at list prices. */
export interface Goods extends Pick<Saleable, "currency" | "timezone" | "terms"> {
  readonly kind: string;
  readonly countsAs: readonly string[];
  readonly prices: readonly ListPrice[];
  readonly extras?: readonly BookedExtra[];
}

/** What a promo code takes off, and from what. */
export interface Promo {
  readonly id: string;
  readonly code: string;
  readonly percentOff: number | null;
  readonly amountOff: number | null;
  readonly currency: string | null;
  readonly minNights: number;
  readonly appliesTo: ProductSelection;
}

export interface PricedGoods {
  readonly parts: readonly LinePart[];
  /** The code, if it applies to these goods. */
  readonly promo: Promo | null;
}

/** A tenant's taxes and terms as they were read. Its methods are pure, and a checkout is priced by the same. */
export interface PriceBook {
  price(goods: Goods, promo?: Promo | null): PricedGoods;
  /** For a price that staff or a channel gave, which is kept: the levies are worked out within it. */
  priceAsGiven(goods: Omit<Goods, "prices" | "extras">, gross: number): PricedGoods;
  /** For a price that is no product's, with the rules that staff name. Throws, for the list at `path`, unless each is a percentage. */
  priceByRules(amount: number, ruleIds: readonly string[], path: string): Taxed;
  /** The seller's own for these goods, or else those that they come with. */
  termsFor(goods: Pick<Goods, "kind" | "countsAs" | "terms">): Terms;
  /** Whether the caller is too late to buy what starts then. The seller's staff never are. */
  isCutOff(ctx: Context, terms: Terms, startsAt: Date): boolean;
  requireBeforeCutOff(ctx: Context, terms: Terms, startsAt: Date): void;
}

/** The cut-offs of a seller's own terms, as they bind the caller. `countsAs` is as in the stock's offer. */
export interface CutOffs {
  /** Null if there is no cut-off. */
  earliestStart(kind: string, countsAs: readonly string[]): Date | null;
  isPast(kind: string, sale: { readonly countsAs: readonly string[]; readonly startsAt: Date }): boolean;
}

export interface Pricing {
  readonly presets: Readonly<Record<"flex" | "mod" | "nrr" | "ticketing", Terms>>;
  bookOf(ctx: Context, tenantId: string): Promise<PriceBook>;
  /** For reads that say what is on sale. All the rows of a request share one statement. */
  cutOffsOf(ctx: Context, tenantId: string): Promise<CutOffs>;
  /** Throws, for the field at `path`, unless the code can be used today on some of the goods. */
  findPromo(ctx: Context, tenantId: string, code: string, goods: readonly Goods[], path: string): Promise<Promo>;
  /** Throws, for the list at `path`, unless each is on sale with the goods. */
  findExtras(
    ctx: Context,
    tenantId: string,
    wanted: readonly ExtraChoice[],
    goods: Pick<Goods, "kind" | "countsAs" | "currency">,
    path: string,
  ): Promise<BookedExtra[]>;
}

/** The deal of a booking that no order bought. */
export interface OwnLine {
  readonly kind: string;
  readonly description: string;
  readonly productId: string | null;
  readonly startsAt: Date;
  readonly currency: string;
  readonly amount: number;
  readonly parts: readonly LinePart[];
  readonly terms: Terms;
}

export interface BookingEdit {
  /** What the stock's `offer` is given. */
  readonly wanted: object;
  /** All of its extras, and where the caller listed them. They stay if left out. */
  readonly extras?: { readonly wanted: readonly ExtraChoice[]; readonly path: string };
  /** A buyer is held to the booking's terms. Staff by default. */
  readonly by?: "buyer" | "staff";
  readonly reprice?: boolean;
  /** Set if the module writes to the buyer about it. */
  readonly sendsOwnEmail?: boolean;
  /** Rewords a refusal for the module's own caller. */
  explain?(failure: Failure): Failure;
  /** The rest of the same edit, such as a corrected address. It runs once the booking is locked, and before anyone is told. */
  whenLocked?(): Promise<unknown>;
}

export interface BookingNews {
  readonly what: "confirmed" | "changed" | "moved" | "reissued" | "cancelled" | "refunded";
  /** What goes back to its buyer. */
  readonly refund?: number;
}

/** The lines of bookings that are made at a desk, ingested or paid on attendance. Such a line has its booking's id. */
export interface Lines {
  /** Counts a use of its promo code, or refuses one past the limit, for the field `input.promoCode`. Lock the stock first. */
  open(tx: Transaction, tenantId: string, bookingId: string, line: OwnLine & Pick<PricedGoods, "promo">): Promise<void>;
  /**
   * Swaps any booking, with or without an order, as `changeOrder` does. It calls the stock's `offer`, `hold` and `replace`,
   * so call it before taking any lock. False if the booking was already just so.
   */
  change(tx: Transaction, bookingId: string, edit: BookingEdit): Promise<boolean>;
  /** For a booking whose price is not Foyer's to work out, as when a channel sends another. Its terms, and what is left out, stay. Returns what is then unpaid. */
  restate(tx: Transaction, bookingId: string, changes: Partial<Omit<OwnLine, "terms">>): Promise<number>;
  /** E-mails the booking's contact, as far as the tenant's settings and the booking's origin allow. */
  tell(tx: Transaction, bookingId: string, news: BookingNews): Promise<void>;
  /**
   * Gives back the use of its promo code, and refunds what the ground allows of whatever was paid for it. Returns that
   * amount. Calling off a line that is already cancelled refunds what its terms kept.
   */
  cancel(tx: Transaction, bookingId: string, ground?: BookingCancellation["ground"]): Promise<number>;
  /** Undoes a cancellation, but not its refund. */
  restore(tx: Transaction, bookingId: string): Promise<void>;
  /** What was agreed for a booking, with or without an order. */
  dealOf(
    ctx: Context,
    bookingId: string,
  ): Promise<
    Pick<OwnLine, "amount" | "currency" | "terms"> & {
      readonly parts: readonly LinePart[];
      readonly cancelledAt: Date | null;
    }
  >;

  /** The small print of that deal, for an e-mail. */
  notesOn(ctx: Context, bookingId: string, start: Start): Promise<EmailNote[]>;
}

export interface PromoCodeValues extends Omit<Promo, "id" | "appliesTo"> {
  readonly validFrom: string | null;
  readonly validUntil: string | null;
  readonly maxUses: number | null;
  readonly active: boolean;
}

export interface ExtraValues extends Omit<BookedExtra, "id" | "quantity"> {
  readonly currency: string;
  readonly active: boolean;
}

/** A percentage that a product's owner sets among its own settings, such as a hotel's service charge. */
export interface OwnedRate {
  /** Tells it from the owner's other rates. */
  readonly role: string;
  readonly name: string;
  readonly isTax: boolean;
  readonly accountCode: string;
  /** Whether it also falls on the rules before it. */
  readonly compounds: boolean;
}

/** A product, such as a hotel, whose module lists some rules, codes and extras as its own. They start out attached to it. */
export interface Owner {
  readonly id: string;
  readonly tenantId: string;
}

/** Read them from the views `commerce.owned_promo_codes` and `commerce.owned_extras`. Each `save` returns the row's id. */
export interface OwnedPricing {
  savePromoCode(tx: Transaction, owner: Owner, id: string | undefined, values: PromoCodeValues): Promise<string>;
  saveExtra(tx: Transaction, owner: Owner, id: string | undefined, values: ExtraValues): Promise<string>;
  /** Zero retires its rule. */
  setRate(tx: Transaction, owner: Owner, rate: OwnedRate, percent: number): Promise<void>;
  /** Zero if its rule is retired, or is no longer a percentage. */
  rateOf(ctx: Context, ownerId: string, role: string): Promise<{ ruleId: string | null; percent: number }>;
  /** For emptying a sandbox: removes what the owners have, and the lines of the bookings. */
  forget(tx: Transaction, ownerIds: readonly string[], bookingIds: readonly string[]): Promise<void>;
}

declare module "#kernel" {
  interface Ports {
    readonly pricing: Pricing;
    readonly lines: Lines;
    readonly ownedPricing: OwnedPricing;
  }
}
