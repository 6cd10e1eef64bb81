import { z } from "zod";
import { addDays, type DateRange, datesIn, daysBetween, daysToCharge, instantIn, requireRange } from "../values/dates";
import { invalidField } from "../values/errors";
import { isSkippedByClocks } from "../values/wall-clock";
import { defineEnum, defineInput, type ValueOf } from "./input-types";
import { calendarDate, integer, listOf, optional } from "./inputs";
import { OPENING_DAYS, OpeningDay, START_TIME } from "./opening-hours";

/** The most starts that one rule may give. */
export const MOST_REPEATS = 5000;
const MOST_TIMES = 96;
const REPEAT_WORK = 25;

export const RepeatRuleInput = defineInput(
  "RepeatRuleInput",
  "Dates and wall-clock times at which something starts, in the seller's local zone. It may give 5,000 starts.",
  {
    from: calendarDate.describe("The first date."),
    to: calendarDate.describe("The last date. The range has at most 731 days."),
    weekdays: optional(listOf(OpeningDay.input, 7)).describe("Only on these days. Every day if left out."),
    everyWeeks: optional(integer(1, 52)).describe(
      "2 for every other week, and so on. Weeks run from Monday, and the first is the one that has `from`.",
    ),
    except: optional(z.array(calendarDate).max(731, "must have at most 731 items")).describe("Dates to leave out."),
    times: listOf(z.string().trim().regex(START_TIME, "must be a time as HH:MM"), MOST_TIMES).describe(
      "The starts on each date, as HH:MM. A time that a clock change repeats is taken the first time.",
    ),
  },
);
export type RepeatRule = z.output<typeof RepeatRuleInput>;

export const SkipReason = defineEnum("SkippedStartReason", "Why nothing was made for one of a rule's starts.", {
  exists: "Something already starts then. It is left as it is, even if it is called off.",
  past: "It has passed.",
  clock_change: "The clocks go forward over that time.",
  day_called_off: "Its whole day is called off.",
});
export type SkipReason = ValueOf<typeof SkipReason>;

/** One start of a rule, with `skipped` set if nothing is to be made for it. */
export interface Repeat {
  readonly date: string;
  readonly time: string;
  readonly startsAt: Date;
  readonly skipped: SkipReason | null;
}

/** What a mutation that takes a rule did. */
export interface Repeated {
  readonly createdCount: number;
  readonly skipped: readonly { readonly date: string; readonly time: string; readonly reason: SkipReason }[];
}

/** Monday is 0. */
function weekdayOf(date: string): number {
  return (new Date(date).getUTCDay() + 6) % 7;
}

function datesOf({ from, to, weekdays, everyWeeks = 1, except }: RepeatRule): string[] {
  const firstMonday = addDays(from, -weekdayOf(from));
  const days = (weekdays ?? OPENING_DAYS).map((day) => OPENING_DAYS.indexOf(day));
  const leftOut = new Set(except);
  const isInItsWeek = (date: string): boolean => Math.floor(daysBetween(firstMonday, date) / 7) % everyWeeks === 0;
  return datesIn({ from, to }).filter(
    (date) => days.includes(weekdayOf(date)) && isInItsWeek(date) && !leftOut.has(date),
  );
}

/** The rule's starts in order. It throws for the rule at `path` if they are none, or too many. */
export function repeatsOf(rule: RepeatRule, zone: string, now: Date, path: string): Repeat[] {
  requireRange(rule, `${path}.to`);
  const [dates, times] = [datesOf(rule), [...new Set(rule.times)].sort()];
  const count = dates.length * times.length;
  if (count === 0) throw invalidField(path, "leaves no date between `from` and `to`");
  if (count > MOST_REPEATS)
    throw invalidField(`${path}.to`, `must leave at most ${MOST_REPEATS} starts, not ${count}; split the range`);
  return dates.flatMap((date) =>
    times.map((time): Repeat => {
      const startsAt = instantIn(date, time, zone);
      if (isSkippedByClocks(Date.parse(`${date}T${time}Z`), zone))
        return { date, time, startsAt, skipped: "clock_change" };
      return { date, time, startsAt, skipped: startsAt <= now ? "past" : null };
    }),
  );
}

export function summaryOfRepeats(repeats: readonly Repeat[]): Repeated {
  const skipped = repeats.flatMap(({ date, time, skipped: reason }) => (reason ? { date, time, reason } : []));
  return { createdCount: repeats.length - skipped.length, skipped };
}

/** For `@Work`, so the rule is not yet validated. One with too many starts is left to be refused by name. */
export function repeatWork(rule: DateRange & Pick<RepeatRule, "times">): number {
  return REPEAT_WORK * Math.min(daysToCharge(rule) * rule.times.length, MOST_REPEATS);
}
