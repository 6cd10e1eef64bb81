import { andBetween, calendarDate, daysBetween, invalidField, LONGEST_RANGE, optional, type Sql } from "#kernel";

export const dateRangeFields = {
  dateFrom: optional(calendarDate).describe("Only those on or after this date."),
  dateTo: optional(calendarDate).describe("Only those on or before this date."),
};

/** `and` the column lies in the range, which includes both ends. */
export function andWithin(date: Sql, { dateFrom, dateTo }: { dateFrom?: string; dateTo?: string }): Sql {
  if (dateFrom && dateTo) {
    const days = daysBetween(dateFrom, dateTo) + 1;
    if (days < 1) throw invalidField("filter.dateTo", "must not be before dateFrom");
    if (days > LONGEST_RANGE) throw invalidField("filter.dateTo", `must give a range of at most ${LONGEST_RANGE} days`);
  }
  return andBetween(date, dateFrom, dateTo);
}
