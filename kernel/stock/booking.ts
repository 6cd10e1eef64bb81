import type { BuyerContact } from "../database/contact";
import type { PersonalSeller } from "../inputs/email-kinds";
import type { OfferItem, Saleable } from "./offer";
import type { LinePart } from "./priced";
import type { BookingPart, Start, Terms } from "./terms";

/** How long stock is kept, and for which order. */
export interface HoldRequest {
  /** For a change to a booking that has no order, it is that booking's id. */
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
  /** Those of its items that were bought. Any others have been released. */
  readonly bookingIds: readonly string[];
  /** For all of the hold's items, in minor units. */
  readonly amount: number;
  /** How much of that has been paid, which is less after a deposit. */
  readonly paid: number;
  /** What `amount` is made of. */
  readonly parts: readonly LinePart[];
  readonly terms: Terms;
  readonly promoCodeId: string | null;
}

/** What a booking costs after a change, and on which terms. */
export interface ChangedDeal extends Pick<Deal, "amount" | "parts" | "terms"> {
  /** The one of the parts that this change has kept under the terms, for a stock that keeps books to charge. */
  readonly retained?: LinePart;
}

/** The sold booking that an offer is to take the place of. It is never an unpaid hold. */
export interface Replacing {
  readonly bookingId: string;
  /** Staff have asked for today's price for all of it, so commerce will ignore what is `kept`. */
  readonly isRepriced: boolean;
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
  /** It is used, but staff can still change what is to come of it. */
  readonly isUnderWay?: boolean;
  /** Its line's description as it would be now. It is read after the seller has moved it. */
  readonly description?: string;
  /** Nobody came, so one that is paid on the day owes only its terms' no-show charge. */
  readonly isNoShow?: boolean;
  readonly calledOff?: boolean;
  /** It has no order, and all of it is said to have been paid, whether or not Foyer saw the money. A channel refunds its own buyers. */
  readonly paidTo?: "seller" | "channel";
  /** When the seller last moved its start, if that now differs from the one that was sold. */
  readonly movedAt?: Date | null;
  /** What it now consists of, if that can change after payment. The penalty on these is kept out of what was paid. */
  readonly parts?: readonly BookingPart[];
  /** What still stands of its changes' fees, for a stock whose own books can let those off. */
  readonly retained?: number;
  /** Who it is for, where its name and detail do not say. */
  readonly party?: { readonly adults: number; readonly children: number };
}

export interface Cancellation {
  readonly bookingId: string;
  /** The part of its price that goes back to the buyer. The seller keeps the rest. */
  readonly refunded: number;
  /** That part does not go back yet. It is the buyer's credit, and `moneyMoved` tells when it leaves. */
  readonly isCredited?: boolean;
  /** What its order has paid towards its present price, before any goodwill. */
  readonly paid: number;
  /** What its own module gave as the cause, if that asked for the cancellation. */
  readonly note?: string;
}

export interface MoneyMovement {
  /**
   * `paid`: the order has taken more for the booking. `refunded`: money went back in a refund that does not cancel it.
   * Both also tell of money that a change moves from one of the order's bookings to another.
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

/** Something that bookings are for and that a seller can call off, such as a show. */
export interface Scheduled {
  readonly id: string;
  readonly tenantId: string;
  /** What staff would call it. */
  readonly name: string;
}

export type ScheduleAction = "moved" | "called_off" | "reinstated";

/** What its buyers are to hear of a seller's edit. */
export function scheduleActions({
  isMoved = false,
  wasOff,
  isOff,
}: {
  isMoved?: boolean;
  wasOff: boolean;
  isOff: boolean;
}): ScheduleAction[] {
  if (isOff) return wasOff ? [] : ["called_off"];
  if (wasOff) return ["reinstated"];
  return isMoved ? ["moved"] : [];
}
