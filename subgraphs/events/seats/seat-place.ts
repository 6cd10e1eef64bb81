import type { z } from "zod";
import { defineInput, integer, line, listOf } from "#kernel";

export interface SeatPlace {
  readonly sector: string;
  readonly row: string;
  readonly number: number;
}

export const seatPlaceFields = {
  sector: line(100).describe("The part of the venue, such as Stalls."),
  row: line(20).describe("The row's label."),
  number: integer(0, 1_000_000).describe("The seat's number in its row."),
};

export const wantedSeats: z.ZodType<SeatPlace[]> = listOf(
  defineInput("SeatPlaceInput", "Where a seat is.", seatPlaceFields),
  20,
).describe("1 to 20 seats.");
