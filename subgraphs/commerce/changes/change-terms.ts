// What a line's terms let its buyer do now. These are pure.

import type { BookingFacts, RefundStep, SaleTimes, Terms, TermsTier } from "#kernel";
import { changeDeadlineOf, refundSteps } from "#kernel";
import type { Line } from "../lines/line.entity";
import { moveRefundableUntil, saleTimes, termsInForce } from "../refunds/refund-rules";

export interface Standing {
  readonly line: Line;
  readonly booking: BookingFacts;
  /** When its order was paid. Null if it has none. */
  readonly paidAt: Date | null;
}

function timesOf({ line, booking, paidAt }: Standing): SaleTimes {
  return saleTimes(line, booking, paidAt ?? new Date(0));
}

export type Share = Pick<RefundStep, "percent" | "refundsFees"> & { readonly until: Date | null };

/** What cancelling gives back now, and until when. */
export function shareNow(standing: Standing, now: Date): Share {
  const { line, booking } = standing;
  if (booking.calledOff) return { percent: 100, refundsFees: true, until: null };
  const afterMove = moveRefundableUntil(booking, now);
  if (afterMove) return { percent: 100, refundsFees: true, until: afterMove };
  const [step] = refundSteps(termsInForce(line, booking), timesOf(standing), now);
  return step ?? { percent: 0, refundsFees: false, until: null };
}

/** The last instant at which its buyer can change it, or null if that has passed. One that is called off has no limit. */
export function changeableUntil(standing: Standing, now: Date): Date | null {
  const { line, booking } = standing;
  if (booking.used || line.cancelledAt) return null;
  const byTerms = changeDeadlineOf(termsInForce(line, booking), timesOf(standing), now);
  const afterMove = moveRefundableUntil(booking, now);
  return afterMove && (!byTerms || byTerms < afterMove) ? afterMove : byTerms;
}

export function isChangeable(standing: Standing, now: Date): boolean {
  const { line, booking } = standing;
  return changeableUntil(standing, now) !== null || Boolean(booking.calledOff && !booking.used && !line.cancelledAt);
}

/** Terms that give no more back than the share, so that a later start does not buy a better one. */
export function cappedAt(terms: Terms, { percent, refundsFees }: Share): Terms {
  if (percent === 100) return terms;
  const { coolingOffDays: _ended, ...rest } = terms;
  const tiers = terms.tiers.map((tier) => ({
    ...tier,
    percent: Math.min(tier.percent, percent),
    ...(tier.refundsFees && { refundsFees }),
  }));
  const isLikeNext = (tier: TermsTier, next?: TermsTier): boolean =>
    tier.percent === next?.percent && Boolean(tier.refundsFees) === Boolean(next.refundsFees);
  return { ...rest, tiers: tiers.filter((tier, index) => !isLikeNext(tier, tiers[index + 1])) };
}
