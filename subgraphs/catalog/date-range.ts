import { calendarDate, DAY, empty, invalidField, optional, type Sql, sql } from "#kernel";

const MOST_DAYS = 731;

export const dateRangeFields = {
  dateFrom: optional(calendarDate).describe("Only those on or after this date."),
  dateTo: optional(calendarDate).describe("Only those on or before this date."),
};

/** `and` the column lies in the range, which includes both ends. */
export function andWithin(date: Sql, { dateFrom, dateTo }: { dateFrom?: string; dateTo?: string }): Sql {
  if (dateFrom && dateTo) {
    const days = (Date.parse(dateTo) - Date.parse(dateFrom)) / DAY + 1;
    if (days < 1) throw invalidField("filter.dateTo", "must not be before dateFrom");
    if (days > MOST_DAYS) throw invalidField("filter.dateTo", `must give a range of at most ${MOST_DAYS} days`);
  }
  return sql`${dateFrom ? sql`and ${date} >= ${dateFrom}` : empty} ${dateTo ? sql`and ${date} <= ${dateTo}` : empty}`;
}
