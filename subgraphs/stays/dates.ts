import { DateTime } from "luxon";
import { z } from "zod";
import { type Context, DAY, invalidField, type Sql, sql } from "#kernel";

const LONGEST_RANGE = 731;

function localTime(ctx: Context, { timezone }: { timezone: string }): DateTime {
  return DateTime.fromJSDate(ctx.clock.now(), { zone: timezone });
}

export function today(ctx: Context, place: { timezone: string }): string {
  return String(localTime(ctx, place).toISODate());
}

/** The date of the night that is under way: in the small hours, before the audit, it is still yesterday's. */
export function tonight(ctx: Context, place: { timezone: string; nightAuditHour: number }): string {
  const now = localTime(ctx, place);
  return addDays(String(now.toISODate()), now.hour < place.nightAuditHour ? -1 : 0);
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

export function datesIn({ from, to }: DateRange): string[] {
  return Array.from({ length: daysBetween(from, to) + 1 }, (_, index) => addDays(from, index));
}

/**
 * The dates of a range, as a subquery with the column `date`. The inner `select` hides their number from the planner,
 * which would otherwise plan the whole statement afresh each time, at several times the cost of running it.
 */
export function eachDate(range: DateRange): Sql {
  return sql`(select unnest((select ${datesIn(range)}::date[])) as date)`;
}

export function rangeOf(dates: readonly string[]): DateRange {
  const sorted = dates.toSorted();
  return { from: String(sorted[0]), to: String(sorted.at(-1)) };
}

export function requireRange({ from, to }: Partial<DateRange>, field = "to"): void {
  if (!from || !to) return;
  if (to < from) throw invalidField(field, "must not be before the start of the range");
  if (daysBetween(from, to) >= LONGEST_RANGE)
    throw invalidField(field, `must make a range of at most ${LONGEST_RANGE} days`);
}

export const periodInput: z.ZodString = z
  .string()
  .trim()
  .regex(/^(19|2\d)\d\d-(0[1-9]|1[0-2])$/, "must be a month as YYYY-MM");

/** The dates of a month written as YYYY-MM. */
export function monthRange(period: string): DateRange {
  const first = DateTime.fromISO(period, { zone: "utc" });
  return { from: `${period}-01`, to: String(first.endOf("month").toISODate()) };
}
