import type { z } from "zod";
import { defineInput } from "./inputs/input-types";
import { calendarDate, id, instant, integer, line, listOf, optional } from "./inputs/inputs";
import type { InventoryKind, SeatPlace, Wishes } from "./ports/inventory";
import { daysToCharge } from "./values/dates";
import { type Failure, type FieldProblem, invalid, withFieldsRenamed } from "./values/errors";

export const seatPlaceFields = {
  sector: line(100).describe("The part of the venue, such as Stalls."),
  row: line(20).describe("The row's label."),
  number: integer(0, 1_000_000).describe("The seat's number in its row."),
};

export const wantedSeats: z.ZodType<SeatPlace[]> = listOf(
  defineInput("SeatPlaceInput", "Where a seat is.", seatPlaceFields),
  20,
).describe("1 to 20 seats.");

const adults = integer(1, 50).describe("How many adults.");
const children = optional(integer(0, 50)).describe("How many children; none if left out.");

/** One thing to buy, from any domain. */
export const WishInput = defineInput("StockInput", "One thing to buy. Give exactly one of the fields.", {
  seat: optional(
    defineInput("SeatStockInput", "Reserved seats of one session.", {
      sessionId: id.describe("The session."),
      seats: optional(wantedSeats).describe("1 to 20 chosen seats."),
      quantity: optional(integer(1, 20)).describe("Instead of choosing: this many of the first free seats."),
    }).refine(
      ({ seats, quantity }) => (seats === undefined) !== (quantity === undefined),
      "must give either seats or quantity",
    ),
  ).describe("Reserved seats."),
  admission: optional(
    defineInput("AdmissionStockInput", "General-admission tickets of one type.", {
      ticketTypeId: id.describe("The ticket type."),
      quantity: integer(1, 100).describe("How many."),
    }),
  ).describe("General-admission tickets."),
  room: optional(
    defineInput("RoomStockInput", "One hotel room for some nights.", {
      roomTypeId: id.describe("The room type."),
      ratePlanId: id.describe("The rate plan."),
      checkIn: calendarDate.describe("The date of arrival."),
      checkOut: calendarDate.describe("The date of departure."),
      adults,
      children,
    }),
  ).describe("A hotel room."),
  tour: optional(
    defineInput("TourStockInput", "Places on one tour departure.", {
      departureId: id.describe("The departure."),
      adults,
      children,
    }),
  ).describe("A tour."),
  appointment: optional(
    defineInput("AppointmentStockInput", "One appointment slot.", {
      serviceId: id.describe("The service."),
      resourceId: id.describe("The person or room that gives it."),
      startsAt: instant.describe("The slot's start."),
      attendees: optional(integer(1, 100)).describe("How many people; one if left out."),
    }),
  ).describe("An appointment."),
});
export type WishInput = z.output<typeof WishInput>;

/** What it takes to lock, hold and price one seat, ticket or night. */
export const HOLD_WORK = 25;

/** For a wish that is not yet validated, so a quantity that is out of range is left to be refused by name. */
export function wishWork({ seat, admission, room }: WishInput): number {
  const nights = room ? daysToCharge({ from: room.checkIn, to: room.checkOut }) : 0;
  const places = seat?.seats?.length ?? seat?.quantity ?? admission?.quantity ?? 1;
  return HOLD_WORK * (nights + Math.max(1, Math.min(places, 100)));
}

/** A wish with its kind. The two always match, which `never` lets any inventory's methods accept. */
export interface KindedWish {
  readonly kind: InventoryKind;
  readonly wish: never;
}

export function theOneWish(input: Partial<Wishes>, path: FieldProblem["path"]): KindedWish {
  const given = Object.entries(input).filter(([, wish]) => wish !== undefined);
  const [only] = given;
  if (!only || given.length > 1)
    throw invalid([{ path, message: `must give exactly one of ${Object.keys(WishInput.shape).join(", ")}` }]);
  return { kind: only[0] as InventoryKind, wish: only[1] as never };
}

/**
 * A domain names a bad field by its place in the input of its own mutation, as in `input.rooms.0.adults`. This names
 * it within the wish, which the caller sent at `path`.
 */
export function aboutWish(failure: Failure, path: FieldProblem["path"], wish: object): Failure {
  return withFieldsRenamed(failure, (own) => {
    const start = own.findIndex((part) => Object.hasOwn(wish, part));
    return start < 0 ? path : [...path, ...own.slice(start)];
  });
}

const STOCK_ID_FIELDS = {
  seat: "sessionId",
  admission: "ticketTypeId",
  room: "roomTypeId",
  tour: "departureId",
  appointment: "resourceId",
} as const;

/** The id of what wishes compete for, which is where a waitlist forms. */
export function stockIdOf({ kind, wish }: KindedWish): string {
  return wish[STOCK_ID_FIELDS[kind]];
}
