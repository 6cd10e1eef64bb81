import { z } from "zod";
import {
  calendarDate,
  decimalText,
  exponentOf,
  Failure,
  fromDecimal,
  instant,
  integer,
  invalid,
  isCurrency,
  line,
  MAX_AMOUNT,
  optional,
  parseInput,
  prose,
  SECOND,
} from "#kernel";
import { DateTimeScalar, type SignedRequest } from "#kernel/graphql";
import { readJsonBody } from "#kernel/http";
import { Channel } from "../bookings/booking.entity";
import { bookingReference } from "../bookings/find-bookings";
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

export function blankAsNull(text: string | null | undefined): string | null | undefined {
  return text === "" ? null : text;
}

/** Left out, it keeps its value. Channels clear one with null or with blanks. */
function clearableText(most: number): z.ZodOptional<z.ZodType<string | null | undefined>> {
  return prose(most).nullable().transform(blankAsNull).optional();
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
  externalBookingRef: bookingReference,
  customer: z.object({ name: clearableText(200), email: clearableText(254), phone: clearableText(64) }).nullish(),
  booking: z
    .object({
      tourDate: optional(
        z
          .string()
          .trim()
          .regex(/^\d{4}-\d\d-\d\d$/, "must be a date as YYYY-MM-DD"),
      ),
      tourTime: clearableText(20).refine(
        (time) => time == null || /^\d?\d:\d\d(:\d\d)?$/.test(time),
        "must be a time as HH:MM",
      ),
      adult: optional(travellers),
      child: travellers.nullish(),
      currency: optional(line(20).toUpperCase()),
      totalPrice: optional(z.number().min(0, "must not be negative")),
      pickupLocation: clearableText(1000),
      meetingPoint: clearableText(1000),
      note: clearableText(5000),
      packageRefKey: clearableText(200),
      externalProductRef: clearableText(200),
    })
    .nullish(),
  raw: z.unknown().optional(),
});
type EventBody = z.output<typeof EventBody>;

const PRICE = ["currency", "totalPrice"] as const;

/** A later event may say only what changed, but a price means nothing without its currency. */
function requireEssentials({ eventType, booking }: EventBody): void {
  if (eventType === "created" && !booking) throw invalid([{ path: ["booking"], message: "is required" }]);
  const namesPrice = PRICE.some((field) => booking?.[field] !== undefined);
  const needed = eventType === "created" ? (["tourDate", "adult", ...PRICE] as const) : namesPrice ? PRICE : [];
  const missing = needed.filter((field) => booking?.[field] === undefined);
  if (missing.length > 0) throw invalid(missing.map((field) => ({ path: ["booking", field], message: "is required" })));
}

/** The event is well formed, but one of its booking's values cannot be used. */
function unusable(code: string, field: string, message: string): Failure {
  return new Failure("refused", code, `booking.${field}: ${message}`, {
    fields: [{ path: ["booking", field], message }],
  });
}

export function toMinorUnits(price: number, currency: string): number {
  if (!isCurrency(currency))
    throw unusable("UNKNOWN_CURRENCY", "currency", `${currency} is not an ISO 4217 currency code`);
  const decimals = exponentOf(currency);
  if (price > MAX_AMOUNT / 10 ** decimals)
    throw unusable("AMOUNT_TOO_LARGE", "totalPrice", `must be at most ${MAX_AMOUNT / 10 ** decimals}`);
  const amount = fromDecimal(decimalText(price), currency);
  if (amount === null)
    throw unusable("TOO_MANY_DECIMALS", "totalPrice", `must have at most ${decimals} decimals in ${currency}`);
  return amount;
}

export function toWholeSecond(time: Date): Date {
  return new Date(Math.floor(time.getTime() / SECOND) * SECOND);
}

export function readEvent({ body, headers }: SignedRequest, mostDepth: number): EventReport {
  // Only a declared charset matters: the signature already says that these bytes were meant as an event.
  const parameters = /;.*/.exec(headers.get("content-type") ?? "")?.[0] ?? "";
  const json = readJsonBody(body, `application/json${parameters}`, mostDepth);
  const event = parseInput(EventBody, json ?? {});
  requireEssentials(event);
  const customer = event.customer === null ? { name: null, email: null, phone: null } : (event.customer ?? {});
  const booking = event.booking ?? {};
  if (booking.tourDate && !z.iso.date().pipe(calendarDate).safeParse(booking.tourDate).success) {
    throw unusable("IMPOSSIBLE_TOUR_DATE", "tourDate", `${booking.tourDate} is not a real date between 1900 and 2999`);
  }
  const tourTime = booking.tourTime ? booking.tourTime.replace(/^\d:/, "0$&").slice(0, 5) : booking.tourTime;
  if (tourTime && !timeOfDay.safeParse(tourTime).success)
    throw unusable("IMPOSSIBLE_TOUR_TIME", "tourTime", `${booking.tourTime} is not a time of day`);
  return {
    source: event.source,
    reference: event.externalBookingRef,
    type: event.eventType,
    eventTime: toWholeSecond(event.eventTime),
    providerPayload: event.raw == null ? null : JSON.stringify(event.raw),
    details: {
      customerName: customer.name ? customer.name.replace(/\s+/g, " ") : customer.name,
      customerEmail: customer.email ? customer.email.toLowerCase() : customer.email,
      customerPhone: customer.phone,
      tourDate: booking.tourDate,
      tourTime,
      adults: booking.adult,
      children: booking.child === null ? 0 : booking.child,
      currency: booking.currency,
      totalPrice: booking.currency === undefined ? undefined : toMinorUnits(booking.totalPrice ?? 0, booking.currency),
      pickupLocation: booking.pickupLocation,
      channelMeetingPoint: booking.meetingPoint,
      channelNote: booking.note,
      namedPackageKey: booking.packageRefKey,
      externalProductRef: booking.externalProductRef,
    },
  };
}
