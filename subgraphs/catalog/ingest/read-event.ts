import { z } from "zod";
import {
  calendarDate,
  exponentOf,
  Failure,
  instant,
  integer,
  isCurrency,
  line,
  MAX_AMOUNT,
  parseInput,
  prose,
  SECOND,
} from "#kernel";
import { DateTimeScalar, type SignedRequest } from "#kernel/graphql";
import { readJsonBody } from "#kernel/http";
import { Channel } from "../bookings/booking.entity";
import { timeOfDay } from "../shared/calendar";
import { type EventReport, EventType } from "./event.entity";

function anyCase<Value extends string>(values: z.ZodType<Value>): z.ZodType<Value> {
  const listed = (values as unknown as z.ZodEnum).options.join(", ").toUpperCase();
  return z
    .string()
    .trim()
    .toLowerCase()
    .refine((given) => values.safeParse(given).success, `must be one of ${listed}`) as unknown as z.ZodType<Value>;
}

/** Channels send absent text as nothing, null or blanks. */
function textOrNull(most: number): z.ZodType<string | null> {
  return prose(most)
    .nullish()
    .transform((text) => text || null);
}

const eventTime = z
  .string()
  .transform((text, { issues }) => {
    try {
      return DateTimeScalar.parseValue(text) as Date;
    } catch (error) {
      issues.push({ code: "custom", input: text, message: (error as Error).message });
      return z.NEVER;
    }
  })
  .pipe(instant as z.ZodType<Date, Date>);

export const travellers: z.ZodNumber = integer(0, 10_000);

const EventBody = z.object({
  payloadVersion: z
    .string()
    .trim()
    .toLowerCase()
    .refine((version) => version === "v1", "must be v1"),
  eventType: anyCase(EventType.input),
  eventTime,
  source: anyCase(Channel.input),
  externalBookingRef: line(200),
  customer: z.object({ name: textOrNull(200), email: textOrNull(254), phone: textOrNull(64) }).nullish(),
  booking: z.object({
    tourDate: z
      .string()
      .trim()
      .regex(/^\d{4}-\d\d-\d\d$/, "must be a date as YYYY-MM-DD"),
    tourTime: textOrNull(20).refine(
      (time) => time === null || /^\d?\d:\d\d(:\d\d)?$/.test(time),
      "must be a time as HH:MM",
    ),
    adult: travellers,
    child: travellers.nullish(),
    currency: line(20).toUpperCase(),
    totalPrice: z.number().min(0, "must not be negative"),
    pickupLocation: textOrNull(1000),
    meetingPoint: textOrNull(1000),
    note: textOrNull(5000),
    packageRefKey: textOrNull(200),
    externalProductRef: textOrNull(200),
  }),
  raw: z.unknown().optional(),
});

/** The event is well formed, but one of its booking's values cannot be used. */
function unusable(code: string, field: string, message: string): Failure {
  return new Failure("refused", code, `booking.${field}: ${message}`, {
    fields: [{ path: ["booking", field], message }],
  });
}

/** Goes by the number's decimal digits, because 19.99 times 100 is not 1999 in binary. */
export function toMinorUnits(price: number, currency: string): number {
  if (!isCurrency(currency))
    throw unusable("UNKNOWN_CURRENCY", "currency", `${currency} is not an ISO 4217 currency code`);
  const decimals = exponentOf(currency);
  if (price > MAX_AMOUNT / 10 ** decimals)
    throw unusable("AMOUNT_TOO_LARGE", "totalPrice", `must be at most ${MAX_AMOUNT / 10 ** decimals}`);
  const digits = price.toFixed(decimals);
  if (Number(digits) !== price)
    throw unusable("TOO_MANY_DECIMALS", "totalPrice", `must have at most ${decimals} decimals in ${currency}`);
  return Number(digits.replace(".", ""));
}

export function toWholeSecond(time: Date): Date {
  return new Date(Math.floor(time.getTime() / SECOND) * SECOND);
}

export function readEvent({ body, headers }: SignedRequest, mostDepth: number): EventReport {
  // Only a declared charset matters: the signature already says that these bytes were meant as an event.
  const parameters = /;.*/.exec(headers.get("content-type") ?? "")?.[0] ?? "";
  const json = readJsonBody(body, `application/json${parameters}`, mostDepth);
  const { customer, booking, raw, ...event } = parseInput(EventBody, json ?? {});
  if (!z.iso.date().pipe(calendarDate).safeParse(booking.tourDate).success) {
    throw unusable("IMPOSSIBLE_TOUR_DATE", "tourDate", `${booking.tourDate} is not a real date between 1900 and 2999`);
  }
  const tourTime = booking.tourTime?.replace(/^\d:/, "0$&").slice(0, 5) ?? null;
  if (tourTime && !timeOfDay.safeParse(tourTime).success)
    throw unusable("IMPOSSIBLE_TOUR_TIME", "tourTime", `${booking.tourTime} is not a time of day`);
  return {
    source: event.source,
    reference: event.externalBookingRef,
    type: event.eventType,
    eventTime: toWholeSecond(event.eventTime),
    providerPayload: raw == null ? null : JSON.stringify(raw),
    details: {
      customerName: customer?.name?.replace(/\s+/g, " ") ?? null,
      customerEmail: customer?.email?.toLowerCase() ?? null,
      customerPhone: customer?.phone ?? null,
      tourDate: booking.tourDate,
      tourTime,
      adults: booking.adult,
      children: booking.child ?? 0,
      currency: booking.currency,
      totalPrice: toMinorUnits(booking.totalPrice, booking.currency),
      pickupLocation: booking.pickupLocation,
      channelMeetingPoint: booking.meetingPoint,
      channelNote: booking.note,
      namedPackageKey: booking.packageRefKey,
      externalProductRef: booking.externalProductRef,
    },
  };
}
