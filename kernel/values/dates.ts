import { DateTime } from "luxon";
import sql, { empty, type Sql } from "sql-template-tag";
import { DAY } from "./clock";
import { invalidField } from "./errors";
import { whenClockShows } from "./wall-clock";

// Calendar dates are YYYY-MM-DD text with no zone, so arithmetic on them never meets a clock change.

/** The most days that a caller's range may cover. */
export const LONGEST_RANGE = 731;

/** The date that the zone has at an instant. */
export function dateIn(instant: Date, zone: string): string {
  return String(DateTime.fromJSDate(instant, { zone }).toISODate());
}

/**
 * When the zone's clocks show a time, as HH:MM, on a date. One that a clock change skips is moved on by as much, and one
 * that it repeats is the first.
 */
export function instantIn(date: string, time: string, zone: string): Date {
  return new Date(whenClockShows(Date.parse(`${date}T${time}Z`), zone));
}

/** For people to read: the zone's date and time, to the minute. */
export function localTime(instant: Date, zone: string): string {
  return DateTime.fromJSDate(instant, { zone }).toFormat("yyyy-MM-dd HH:mm");
}

export function addDays(date: string, days: number): string {
  return new Date(Date.parse(date) + days * DAY).toISOString().slice(0, 10);
}

export function daysBetween(from: string, to: string): number {
  return (Date.parse(to) - Date.parse(from)) / DAY;
}

/** Both ends included. */
export interface DateRange {
  readonly from: string;
  readonly to: string;
}

/** The days in a range that is not yet validated. One that is too long is left to be refused by name. */
export function daysToCharge({ from, to }: DateRange): number {
  return Math.max(0, Math.min(daysBetween(from, to) + 1, LONGEST_RANGE)) || 0;
}

export function requireRange({ from, to }: Partial<DateRange>, field = "to"): void {
  if (!from || !to) return;
  if (to < from) throw invalidField(field, "must not be before the start of the range");
  if (daysBetween(from, to) >= LONGEST_RANGE)
    throw invalidField(field, `must make a range of at most ${LONGEST_RANGE} days`);
}

export function datesIn({ from, to }: DateRange): string[] {
  return Array.from({ length: daysBetween(from, to) + 1 }, (_, index) => addDays(from, index));
}

export function andBetween(target: Sql, from: string | undefined, to: string | undefined): Sql {
  return sql`${from ? sql`and ${target} >= ${from}` : empty} ${to ? sql`and ${target} <= ${to}` : empty}`;
}
