import { basisPoints, sumOf } from "../values/amounts";
import { DAY, HOUR, later } from "../values/clock";
import { addDays, dateIn, instantIn } from "../values/dates";
import { basisPointsOf } from "../values/money";

/** The least notice: hours before the start, or calendar days before its date in the booking's zone. */
export type Notice = { readonly hoursAhead: number } | { readonly daysAhead: number };

export type TermsTier = Notice & {
  /** The share of the price that goes back. */
  readonly percent: number;
  /** Whether the same share of the service fee does. */
  readonly refundsFees?: boolean;
  readonly rule?: string;
};

export interface NoShowCharge {
  readonly percent: number;
  /** For what is sold by the night: the share is of the first night alone. */
  readonly firstNightOnly?: boolean;
}

/** What was agreed about cancelling and changing. It is plain data, since a line stores it. A `rule` is what `Refund.rule` shows. */
export interface Terms {
  /** For this long after the sale, and before the start, everything goes back with its fees. */
  readonly coolingOffDays?: number;
  /** The first whose notice is met applies, so list the longest first. With less notice nothing goes back. */
  readonly tiers: readonly TermsTier[];
  /** For a booking that is paid on the day. Without it the whole price is owed. */
  readonly noShow?: NoShowCharge;
  /** Until when the buyer can change it. Without one, for as long as cancelling is free. */
  readonly changeDeadline?: Notice;
  /** The public cannot buy it less than so many hours before its start. */
  readonly cutOffHours?: number;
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

export interface SaleTimes extends Start {
  readonly soldAt: Date;
}

/** A part of a booking that has a price and terms of its own. */
export interface BookingPart {
  readonly price: number;
  readonly terms: Terms;
}

/** What cancelling gives back up to an instant, which is included. */
export interface RefundStep {
  readonly until: Date;
  readonly percent: number;
  readonly refundsFees: boolean;
  /** Null for the cooling-off period. */
  readonly tier: TermsTier | null;
}

/** The last instant at which the notice is still met. */
export function deadlineOf(notice: Notice, { startsAt, timezone }: Start): Date {
  if ("hoursAhead" in notice) return later(startsAt, -notice.hoursAhead * HOUR);
  return later(instantIn(addDays(dateIn(startsAt, timezone), 1 - notice.daysAhead), "00:00", timezone), -1);
}

/** The steps that are still to come, in order. The first is the one that applies now. After the last, nothing goes back. */
export function refundSteps({ coolingOffDays, tiers }: Terms, sale: SaleTimes, now: Date): RefundStep[] {
  const all = tiers.map((tier): RefundStep => {
    return { until: deadlineOf(tier, sale), percent: tier.percent, refundsFees: tier.refundsFees ?? false, tier };
  });
  if (coolingOffDays !== undefined) {
    const until = Math.min(sale.soldAt.getTime() + coolingOffDays * DAY, sale.startsAt.getTime() - 1);
    all.unshift({ until: new Date(until), percent: 100, refundsFees: true, tier: null });
  }
  return all.filter(({ until }, index) => until >= now && all.slice(0, index).every((first) => first.until < until));
}

/** What the seller keeps if the parts are cancelled now, rounded once for each. */
export function penaltyAt(parts: readonly BookingPart[], sale: SaleTimes, now: Date): number {
  return sumOf(parts, ({ price, terms }) =>
    basisPointsOf(price, basisPoints(100 - (refundSteps(terms, sale, now)[0]?.percent ?? 0))),
  );
}

export function noShowCharge({ noShow }: Terms, price: number): number {
  return basisPointsOf(price, basisPoints(noShow?.percent ?? 100));
}

/** The last instant at which the buyer can change it, or null if that has passed. */
export function changeDeadlineOf(terms: Terms, sale: SaleTimes, now: Date): Date | null {
  if (terms.changeDeadline) {
    const deadline = deadlineOf(terms.changeDeadline, sale);
    return now <= deadline ? deadline : null;
  }
  const steps = refundSteps(terms, sale, now);
  const firstCharged = steps.findIndex(({ percent }) => percent < 100);
  return (firstCharged < 0 ? steps.at(-1) : steps[firstCharged - 1])?.until ?? null;
}
