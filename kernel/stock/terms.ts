import { HOUR, later } from "../values/clock";
import { dateIn, daysBetween } from "../values/dates";
import { basisPointsOf, sum } from "../values/money";

/** The least notice: hours before the start, or calendar days before its date in the booking's zone. */
export type Notice = { readonly hoursAhead: number } | { readonly daysAhead: number };

export type TermsTier = Notice & {
  /** The share of the price that goes back. Fees do not. */
  readonly percent: number;
  readonly rule?: string;
};

/** What a buyer gets back for cancelling. It is plain data, since a line stores it. A `rule` is what `Refund.rule` shows. */
export interface Terms {
  /** For this long after paying, and before the start, everything goes back with its fees. */
  readonly coolingOffDays?: number;
  /** The first whose notice is met applies, so list the longest first. With less notice nothing goes back. */
  readonly tiers: readonly TermsTier[];
  /** The rule where no tier names one. */
  readonly rule?: string;
  /** If set, a buyer who meets no tier cannot cancel at all, and is told this. */
  readonly lateRefusal?: string;
  /** If set, cancelling what the seller has called off gives everything back under this rule, whatever reason is given. */
  readonly calledOffRule?: string;
}

export interface Start {
  readonly startsAt: Date;
  readonly timezone: string;
}

/** A part of a booking that has a price and terms of its own. */
export interface BookingPart {
  readonly price: number;
  readonly terms: Terms;
}

export function tierAt({ tiers }: Terms, { startsAt, timezone }: Start, now: Date): TermsTier | undefined {
  return tiers.find((tier) =>
    "hoursAhead" in tier
      ? later(now, tier.hoursAhead * HOUR) <= startsAt
      : daysBetween(dateIn(now, timezone), dateIn(startsAt, timezone)) >= tier.daysAhead,
  );
}

/** What the seller keeps if the parts are cancelled now, rounded once for each. */
export function penaltyAt(parts: readonly BookingPart[], start: Start, now: Date): number {
  return sum(
    parts.map(({ price, terms }) =>
      basisPointsOf(price, Math.round((100 - (tierAt(terms, start, now)?.percent ?? 0)) * 100)),
    ),
  );
}
