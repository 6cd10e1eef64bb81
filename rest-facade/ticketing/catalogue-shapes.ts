import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { choice, date, dateTime, lower, uuid } from "../shapes";
import { pageQuery } from "./lists";

// The four catalogue resources: what each selects, its shape, and the mapping between the two.

export const EVENT_STATUSES = ["draft", "published", "archived"] as const;
export const DAY_STATUSES = ["active", "cancelled"] as const;
export const SESSION_STATUSES = ["draft", "published", "cancelled"] as const;
export const SEAT_STATUSES = ["available", "held", "sold", "blocked"] as const;

const stamps = { created_at: dateTime, updated_at: dateTime };

function presentStamps({ createdAt, updatedAt }: { createdAt: string; updatedAt: string }): {
  created_at: string;
  updated_at: string;
} {
  return { created_at: createdAt, updated_at: updatedAt };
}

export const EventFields = graphql(
  `fragment Event on Event { id organizer { id } name slug description timezone status createdAt updatedAt }`,
);

export const eventReply = z
  .object({
    id: uuid,
    tenant_id: uuid,
    name: z.string(),
    slug: z.string(),
    description: z.string().nullable(),
    timezone: z.string(),
    status: z.enum(EVENT_STATUSES),
    ...stamps,
  })
  .meta({ id: "Event" });

export function presentEvent(event: ResultOf<typeof EventFields>): z.input<typeof eventReply> {
  const { id, name, slug, description, timezone } = event;
  return {
    id,
    tenant_id: event.organizer.id,
    name,
    slug,
    description,
    timezone,
    status: lower(event.status),
    ...presentStamps(event),
  };
}

export const DayFields = graphql(`fragment Day on EventDay { id event { id } date status createdAt updatedAt }`);

export const dayReply = z
  .object({ id: uuid, event_id: uuid, date, status: z.enum(DAY_STATUSES), ...stamps })
  .meta({ id: "EventDay" });

export function presentDay(day: ResultOf<typeof DayFields>): z.input<typeof dayReply> {
  return { id: day.id, event_id: day.event.id, date: day.date, status: lower(day.status), ...presentStamps(day) };
}

export const SessionFields = graphql(`
  fragment Session on Session {
    id event { id } day { id } name startsAt endsAt price { amount currency } capacity salesStartsAt salesEndsAt status createdAt updatedAt
  }`);

export const sessionReply = z
  .object({
    id: uuid,
    event_id: uuid,
    event_day_id: uuid,
    name: z.string(),
    starts_at: dateTime,
    ends_at: dateTime,
    price_cents: z.int(),
    currency_code: z.string(),
    capacity: z.int(),
    sales_starts_at: dateTime.nullable(),
    sales_ends_at: dateTime.nullable(),
    status: z.enum(SESSION_STATUSES),
    ...stamps,
  })
  .meta({ id: "Session" });

export function presentSession(session: ResultOf<typeof SessionFields>): z.input<typeof sessionReply> {
  return {
    id: session.id,
    event_id: session.event.id,
    event_day_id: session.day.id,
    name: session.name,
    starts_at: session.startsAt,
    ends_at: session.endsAt,
    price_cents: session.price.amount,
    currency_code: session.price.currency,
    capacity: session.capacity,
    sales_starts_at: session.salesStartsAt,
    sales_ends_at: session.salesEndsAt,
    status: lower(session.status),
    ...presentStamps(session),
  };
}

export const SeatFields = graphql(`fragment Seat on Seat { id sector row number price { amount currency } status }`);

export const seatPlace = { sector: z.string(), row: z.string(), number: z.int() };

export const seatAliases = { sector: ["sector_code"], row: ["row_label"], number: ["seat_number"] };

/** Rows are labels, but clients with numbered rows send numbers. */
export const seatPlaceBody = z.object({
  ...seatPlace,
  row: z
    .union([z.string(), z.int()], { error: ({ input }) => (input == null ? "is required" : "must be text") })
    .transform(String),
});

export const seatReply = z
  .object({
    id: uuid,
    session_id: uuid,
    ...seatPlace,
    price_cents: z.int().describe("Its own price, or else the session's."),
    currency_code: z.string(),
    status: z.enum(SEAT_STATUSES),
  })
  .meta({ id: "Seat" });

export function presentSeat(
  { id, sector, row, number, price, status }: ResultOf<typeof SeatFields>,
  sessionId: string,
): z.input<typeof seatReply> {
  return {
    id,
    session_id: lower(sessionId),
    sector,
    row,
    number,
    price_cents: price.amount,
    currency_code: price.currency,
    status: lower(status),
  };
}

export const seatQuery = pageQuery.extend({ status: choice(SEAT_STATUSES).optional(), sector: z.string().optional() });
