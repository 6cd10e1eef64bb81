import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { type CustomValue, END_TIME, OPENING_DAYS, START_TIME } from "#kernel";
import { graphql } from "../operation";
import { lower, upper } from "../shapes";

export const PeriodFields = graphql(`fragment WeeklyPeriodFields on WeeklyPeriod { day from until }`);
type Period = ResultOf<typeof PeriodFields>;

const HH_MM = "must be a time as HH:MM";

const dayBody = z
  .object({ open: z.string().trim().nullish(), close: z.string().trim().nullish(), is_closed: z.boolean().nullish() })
  .refine((day) => day.is_closed || START_TIME.test(day.open ?? ""), { path: ["open"], message: HH_MM })
  .refine((day) => day.is_closed || END_TIME.test(day.close ?? ""), { path: ["close"], message: HH_MM });

/** A misspelt day is refused, because ignoring it would close the business on that day. */
export const hoursBody = z
  .record(z.string(), dayBody.nullable())
  .superRefine((hours, check) => {
    for (const key of Object.keys(hours).filter((given) => !OPENING_DAYS.some((day) => day === lower(given))))
      check.addIssue({ code: "custom", path: [key], message: "is not a day from monday to sunday" });
  })
  .transform((hours) =>
    Object.entries(hours).flatMap(([key, day]): Period[] =>
      day && !day.is_closed ? [{ day: upper(key) as Period["day"], from: day.open ?? "", until: day.close ?? "" }] : [],
    ),
  )
  .describe(
    "Keyed `monday` to `sunday`. A day that is left out is closed; closing before opening means past midnight.",
  );

export const hoursReply = z
  .record(z.string(), z.object({ open: z.string(), close: z.string(), is_closed: z.boolean() }))
  .meta({ id: "AppointmentsWeeklyHours" });

export function presentHours(periods: readonly Period[]): z.input<typeof hoursReply> {
  return Object.fromEntries(
    OPENING_DAYS.map((name) => {
      const period = periods.find(({ day }) => lower(day) === name);
      return [name, { open: period?.from ?? "00:00", close: period?.until ?? "00:00", is_closed: !period }];
    }),
  );
}

export const freeForm = z.record(z.string(), z.unknown());

export function toCustomValues(values: Readonly<Record<string, unknown>> | null | undefined): CustomValue[] {
  return Object.entries(values ?? {}).map(([key, value]) => ({ key, json: JSON.stringify(value) }));
}

export function fromCustomValues(values: readonly CustomValue[]): Record<string, unknown> {
  return Object.fromEntries(values.map(({ key, json }) => [key, JSON.parse(json)]));
}

export const SETUP_STEPS = [
  "Add a service with POST /api/v1/services",
  "Add a person or room, with its hours, with POST /api/v1/resources",
  "Connect Stripe with the GraphQL mutation configurePaymentProvider",
];

export const EXAMPLE_ID = "7b0c1f52-3c0e-4a55-9d0b-6f1f0c2a9e11";
