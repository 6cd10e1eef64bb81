import { DateTime } from "luxon";
import { daysBetween, invalidField, LONGEST_RANGE, whenClockShows } from "#kernel";

/** Half-open, in milliseconds since the epoch. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export function overlaps(first: Span, second: Span): boolean {
  return first.start < second.end && second.start < first.end;
}

/** A date with no zone, so that adding days to it never meets a clock change. */
export function plainDate(date: string): DateTime {
  return DateTime.fromISO(date, { zone: "utc" });
}

export function inZone(wallClock: DateTime, zone: string): number {
  return whenClockShows(wallClock.toMillis(), zone);
}

export function requireInOrder(from: string, to: string, toField: string): void {
  if (to < from) throw invalidField(toField, "must not be before the first day");
}

/** From the start of one day to the end of another. */
export function spanOfDays(from: string, to: string, zone: string): Span {
  requireInOrder(from, to, "input.to");
  if (daysBetween(from, to) >= LONGEST_RANGE)
    throw invalidField("input.to", `must leave a range of at most ${LONGEST_RANGE} days`);
  return { start: inZone(plainDate(from), zone), end: inZone(plainDate(to).plus({ days: 1 }), zone) };
}
