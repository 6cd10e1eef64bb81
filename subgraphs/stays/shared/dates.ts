import { DateTime } from "luxon";
import { z } from "zod";
import { addDays, type Context, type DateRange, dateIn, datesIn, type Sql, sql } from "#kernel";

export function today(ctx: Context, place: { timezone: string }): string {
  return dateIn(ctx.clock.now(), place.timezone);
}

/** The date of the night that is under way: in the small hours, before the audit, it is still yesterday's. */
export function tonight(ctx: Context, place: { timezone: string; nightAuditHour: number }): string {
  const now = DateTime.fromJSDate(ctx.clock.now(), { zone: place.timezone });
  return addDays(String(now.toISODate()), now.hour < place.nightAuditHour ? -1 : 0);
}

/** As `today`, for the row of `properties` in scope. */
export function todayInSql(now: Date): Sql {
  return sql`(${now}::timestamptz at time zone properties.timezone)::date`;
}

/** As `tonight`, for the row of `properties` in scope. */
export function tonightInSql(now: Date): Sql {
  return sql`(${now}::timestamptz at time zone properties.timezone - properties.night_audit_hour * interval '1 hour')::date`;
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

export const periodInput: z.ZodString = z
  .string()
  .trim()
  .regex(/^(19|2\d)\d\d-(0[1-9]|1[0-2])$/, "must be a month as YYYY-MM");

/** The dates of a month written as YYYY-MM. */
export function monthRange(period: string): DateRange {
  const first = DateTime.fromISO(period, { zone: "utc" });
  return { from: `${period}-01`, to: String(first.endOf("month").toISODate()) };
}
