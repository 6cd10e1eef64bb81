import { z } from "zod";
import { defineEnum, defineInput, type ValueOf } from "./input-types";

export const OpeningDay = defineEnum("OpeningDay", "A day of the week.", {
  monday: "Monday.",
  tuesday: "Tuesday.",
  wednesday: "Wednesday.",
  thursday: "Thursday.",
  friday: "Friday.",
  saturday: "Saturday.",
  sunday: "Sunday.",
});
export type OpeningDay = ValueOf<typeof OpeningDay>;

/** In ISO order. */
export const OPENING_DAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"] as const;

/** Wall-clock times that recur each week. An end at or before the start is on the next day. */
export interface WeeklyPeriod {
  readonly day: OpeningDay;
  readonly from: string;
  readonly until: string;
}

export const START_TIME = /^([01]\d|2[0-3]):[0-5]\d$/;
export const END_TIME = /^(([01]\d|2[0-3]):[0-5]\d|24:00)$/;

const WeeklyPeriodInput = defineInput("WeeklyPeriodInput", "Wall-clock times that recur each week.", {
  day: OpeningDay.input.describe("The day on which it starts."),
  from: z.string().trim().regex(START_TIME, "must be a time as HH:MM").describe("Its start, as HH:MM."),
  until: z
    .string()
    .trim()
    .regex(END_TIME, "must be a time as HH:MM")
    .describe("Its end, as HH:MM. At or before the start means the next day."),
});

export const weeklyPeriods: z.ZodType<WeeklyPeriod[]> = z
  .array(WeeklyPeriodInput)
  .max(50, "must have at most 50 items");

/** A day that is left out is closed. */
export const openingHours: z.ZodType<WeeklyPeriod[]> = weeklyPeriods.refine(
  (periods) => new Set(periods.map(({ day }) => day)).size === periods.length,
  "must name each day at most once; use breaks to split a day",
);
