import type { BuyerContact } from "../database/contact";
import type { PersonalSeller } from "../inputs/email-kinds";
import type { OfferItem, Saleable } from "./offer";
import type { LinePart } from "./priced";
import type { BookingPart, Start, Terms } from "./terms";

/** How long stock is kept, and for which order. */
export interface HoldRequest {
  readonly orderId: string;
  readonly until: Date;
}

export interface HeldItem extends OfferItem {
  /** A UUID. A buyer sees it before paying, so it is chosen now, and the booking keeps it for good. */
  readonly bookingId: string;
}

export interface Held {
  /** A UUID. */
  readonly id: string;
  /** Leave them out if the offer had one item and that is what is held. Its booking then has the hold's id. */
  readonly items?: readonly HeldItem[];
}

/** A hold that a module made without an order, once it is bound to one. */
export interface BoundHold extends Required<Held>, Saleable {
  readonly tenantId: string;
  readonly expiresAt: Date;
}

/** What was agreed for one hold. */
export interface Deal {
  readonly orderId: string;
  readonly customerId: string;
  /** For all of the hold's items, in minor units. */
  readonly amount: number;
  /** How much of that has been paid, which is less after a deposit. */
  readonly paid: number;
  /** What `amount` is made of. */
  readonly parts: readonly LinePart[];
  readonly terms: Terms;
  readonly promoCodeId: string | null;
}

/** A booking as it stands, from the moment that it is held. Its texts are names and numbers, so that they fit any language. */
export interface BookingFacts extends Start {
  readonly id: string;
  /** Null if its product has been deleted. E-mails then show the line's description, and no time. */
  readonly name: string | null;
  readonly detail?: string | null;
  /** What its buyer quotes at the desk. */
  readonly reference?: string | null;
  readonly location?: string | null;
  readonly host?: PersonalSeller;
  /** The id that calendars know it by, if that is not its own. */
  readonly calendarId?: string;
  readonly endsAt: Date;
  /** It has dates and no times, so both instants are midnights in its zone. */
  readonly allDay?: boolean;
  /** Collected, attended or otherwise past cancelling. */
  readonly used?: boolean;
  /** Nobody came, so one that is paid on the day owes only its terms' no-show charge. */
  readonly isNoShow?: boolean;
  readonly calledOff?: boolean;
  /** When the seller last moved its start, if that now differs from the one that was sold. */
  readonly movedAt?: Date | null;
  /** What it now consists of, if that can change after payment. The penalty on these is kept out of what was paid. */
  readonly parts?: readonly BookingPart[];
}

export interface Cancellation {
  readonly bookingId: string;
  /** The part of its price that goes back to the buyer. The seller keeps the rest. */
  readonly refunded: number;
  /** What its own module gave as the cause, if that asked for the cancellation. */
  readonly note?: string;
}

export interface MoneyMovement {
  /**
   * `paid`: the order has taken more for the booking. `refunded`: money went back in a refund that does not cancel it.
   * `refund_failed`: money that was said to go back has not, and is still owed. `refund_retried`: that money is going again.
   * `refund_reversed`: money that went back is the seller's after all, as when a lost dispute is won.
   */
  readonly kind: "paid" | "refunded" | "refund_failed" | "refund_retried" | "refund_reversed";
  readonly amount: number;
}

/** Staff have corrected who a paid order is for. */
export interface BuyerCorrection {
  /** Only the parts that changed. With a new `email`, whoever has the old one must lose the booking. */
  readonly changes: Partial<BuyerContact>;
  /** The customer who has the new address, if it changed. */
  readonly customerId?: string;
}
