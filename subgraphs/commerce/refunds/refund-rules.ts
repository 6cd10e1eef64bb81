import {
  type BookingFacts,
  basisPointsOf,
  DAY,
  type Failure,
  later,
  penaltyAt,
  refused,
  sum,
  type Terms,
  type TermsTier,
  tierAt,
} from "#kernel";
import type { RefundReason } from "./refund.entity";

/** The commercial policy's, which hold for stock that gives none of its own. */
export const REFUND_TERMS = {
  coolingOffDays: 7,
  tiers: [
    { hoursAhead: 168, percent: 90 },
    { hoursAhead: 48, percent: 70 },
  ],
  lateRefusal: "The session has started, or is less than 48 hours away and the purchase is over 7 days old",
  rescheduleDays: 7,
} as const;

interface Purchase {
  readonly subtotal: number;
  readonly total: number;
  readonly paidAt: Date;
  readonly terms: Terms;
}

/** The rule that applies, and the most that it allows for the purchase. */
export interface Allowance {
  readonly rule: string;
  readonly amount: number;
}

export function notAllowed(message: string, details?: Record<string, unknown>): Failure {
  return refused("REFUND_NOT_ALLOWED", message, details);
}

function windowExpired(message: string): Failure {
  return refused("REFUND_WINDOW_EXPIRED", message);
}

function ruleOf(terms: Terms, tier: TermsTier | undefined): string {
  const named = tier?.rule ?? terms.rule;
  if (named || !tier) return named ?? "buyer_request_too_late";
  return `buyer_request_${"hoursAhead" in tier ? `${tier.hoursAhead}h` : `${tier.daysAhead}d`}_ahead`;
}

function buyerRequest({ subtotal, total, paidAt, terms }: Purchase, booking: BookingFacts, now: Date): Allowance {
  const { coolingOffDays, calledOffRule, lateRefusal } = terms;
  if (booking.calledOff && calledOffRule) return { rule: calledOffRule, amount: total };
  if (coolingOffDays !== undefined && now < booking.startsAt && now <= later(paidAt, coolingOffDays * DAY))
    return { rule: "buyer_request_cooling_off", amount: total };
  const tier = tierAt(terms, booking, now);
  if (!tier && lateRefusal) throw windowExpired(lateRefusal);
  const amount = booking.parts
    ? Math.max(0, subtotal - penaltyAt(booking.parts, booking, now))
    : basisPointsOf(subtotal, Math.round((tier?.percent ?? 0) * 100));
  // Whatever a stock's terms say, it cannot give back more than it cost.
  return { rule: ruleOf(terms, tier), amount: Math.max(0, Math.min(amount, subtotal)) };
}

function eventRescheduled({ total }: Purchase, { movedAt, startsAt }: BookingFacts, now: Date): Allowance {
  if (!movedAt) throw notAllowed("The session has not been moved since the purchase");
  if (now >= startsAt || now > later(movedAt, REFUND_TERMS.rescheduleDays * DAY)) {
    throw windowExpired("The session has started, or was moved more than 7 days ago");
  }
  return { rule: "event_rescheduled", amount: total };
}

/** Throws if the reason allows no refund of this line now. */
export function allowanceFor(reason: RefundReason, purchase: Purchase, line: BookingFacts, now: Date): Allowance {
  if (reason === "operational_exception") return { rule: reason, amount: purchase.total };
  if (line.used) throw notAllowed("A ticket or booking has been used; name only unused ones", { ticketId: line.id });
  if (reason === "buyer_request") return buyerRequest(purchase, line, now);
  if (reason === "event_rescheduled") return eventRescheduled(purchase, line, now);
  if (!line.calledOff) throw notAllowed("Neither the session nor its day is cancelled");
  return { rule: reason, amount: purchase.total };
}

interface RefundHistory {
  readonly total: number;
  readonly refunded: number;
  /** The part of `refunded` that cancelled no line. */
  readonly refundedWithoutLines: number;
  /** `share` is what the rule allows for the line. */
  readonly lines: readonly { readonly id: string; readonly share: number; readonly cancelledAt: Date | null }[];
}

/**
 * The most that can be refunded now, for the named lines or the whole order.
 * A line that was returned on better terms takes nothing from the others.
 */
export function mostRefundable(
  { total, refunded, refundedWithoutLines, lines }: RefundHistory,
  named?: readonly string[],
): number {
  const sharesOf = (some: RefundHistory["lines"]): number => sum(some.map(({ share }) => share));
  const forLiveLines = sharesOf(lines.filter((line) => line.cancelledAt === null)) - refundedWithoutLines;
  const forOrder = Math.min(total - refunded, Math.max(0, sharesOf(lines) - refunded, forLiveLines));
  return named ? Math.min(forOrder, sharesOf(lines.filter(({ id }) => named.includes(id)))) : forOrder;
}
