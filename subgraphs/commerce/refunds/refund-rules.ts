import type { SaleTimes, Start } from "#kernel";
import {
  allocate,
  type BookingFacts,
  basisPoints,
  basisPointsOf,
  DAY,
  type Failure,
  later,
  penaltyAt,
  refundSteps,
  refused,
  sum,
  type Terms,
  type TermsTier,
} from "#kernel";
import type { Line, OrderLine } from "../lines/line.entity";
import { retainedIn } from "../lines/line.entity";
import type { RefundReason } from "./refund.entity";

/** For so long after the seller has moved a booking, its buyer can have everything back. */
export const RESCHEDULE_DAYS = 7;

interface Purchase {
  readonly line: OrderLine;
  /** All of its order's. */
  readonly lines: readonly OrderLine[];
  readonly paidAt: Date;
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

function totalOf({ line }: Purchase): number {
  return line.amount + line.fee;
}

/** An order's seats are one purchase to the ticketing contract, so their share is rounded once for them all. */
function shareOfPrice({ line, lines }: Purchase, percent: number): number {
  const sharing = line.seat ? lines.filter(({ seat }) => seat) : [line];
  const prices = sharing.map((own) => own.amount - retainedIn(own));
  return allocate(basisPointsOf(sum(prices), basisPoints(percent)), prices)[sharing.indexOf(line)] ?? 0;
}

export function termsInForce(line: Line, booking: BookingFacts): Terms {
  return booking.parts?.[0]?.terms ?? line.terms;
}

/** A line that a change added was sold then, and not when its order was paid. */
export function saleTimes({ createdAt }: Line, { startsAt, timezone }: Start, paidAt: Date): SaleTimes {
  return { startsAt, timezone, soldAt: createdAt && createdAt > paidAt ? createdAt : paidAt };
}

/** Until when the seller's move lets the buyer have everything back, if it still does. */
export function moveRefundableUntil({ movedAt, startsAt }: BookingFacts, now: Date): Date | null {
  if (!movedAt) return null;
  const last = later(movedAt, RESCHEDULE_DAYS * DAY);
  // A move into the past leaves no start to ask before.
  const until = startsAt > movedAt && startsAt <= last ? later(startsAt, -1) : last;
  return now <= until ? until : null;
}

/** The ground that gives the buyer the most. */
export function bestReason(booking: BookingFacts, now: Date): RefundReason {
  if (booking.calledOff) return "event_cancelled";
  return moveRefundableUntil(booking, now) ? "event_rescheduled" : "buyer_request";
}

function buyerRequest(purchase: Purchase, booking: BookingFacts, now: Date): Allowance {
  const { line, paidAt } = purchase;
  const terms = termsInForce(line, booking);
  if (booking.calledOff && terms.calledOffRule) return { rule: terms.calledOffRule, amount: totalOf(purchase) };
  const sale = saleTimes(line, booking, paidAt);
  const [step] = refundSteps(terms, sale, now);
  if (!step?.percent && terms.lateRefusal) throw windowExpired(terms.lateRefusal);
  if (step?.tier === null) return { rule: "buyer_request_cooling_off", amount: totalOf(purchase) };
  const percent = step?.percent ?? 0;
  const ofPrice = booking.parts
    ? line.amount - (booking.retained ?? retainedIn(line)) - penaltyAt(booking.parts, sale, now)
    : shareOfPrice(purchase, percent);
  const ofFee = step?.refundsFees ? basisPointsOf(line.fee, basisPoints(percent)) : 0;
  // Whatever a stock's terms say, it cannot give back more than it cost.
  return { rule: ruleOf(terms, step?.tier), amount: Math.max(0, Math.min(ofPrice + ofFee, totalOf(purchase))) };
}

function eventRescheduled(purchase: Purchase, booking: BookingFacts, now: Date): Allowance {
  if (!booking.movedAt) throw notAllowed("The session has not been moved since the purchase");
  if (!moveRefundableUntil(booking, now)) {
    throw windowExpired("The session has started, or was moved more than 7 days ago");
  }
  return { rule: "event_rescheduled", amount: totalOf(purchase) };
}

/** Throws if the reason allows no refund of this line now. */
export function allowanceFor(reason: RefundReason, purchase: Purchase, line: BookingFacts, now: Date): Allowance {
  if (reason === "operational_exception") return { rule: reason, amount: totalOf(purchase) };
  if (line.used) throw notAllowed("A ticket or booking has been used; name only unused ones", { ticketId: line.id });
  if (reason === "buyer_request") return buyerRequest(purchase, line, now);
  if (reason === "event_rescheduled") return eventRescheduled(purchase, line, now);
  if (!line.calledOff) throw notAllowed("Neither the session nor its day is cancelled");
  return { rule: reason, amount: totalOf(purchase) };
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
