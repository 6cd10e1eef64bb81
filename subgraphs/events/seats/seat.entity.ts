import { column, defineEnum, defineTable, defineTopic, type RowOf, type Topic, type ValueOf } from "#kernel";
import type { SeatPlace } from "./seat-place";

export const SeatStatus = defineEnum("SeatStatus", "Whether a seat can be bought.", {
  available: "Free to hold.",
  held: "In someone's live hold.",
  sold: "It has a ticket.",
  blocked: "Kept off sale by the organiser.",
});
export type SeatStatus = ValueOf<typeof SeatStatus>;

/** The map only. Whether a seat is held or sold follows from its claim. */
export const Seats = defineTable("events.seats", {
  id: column.uuid(),
  tenantId: column.uuid(),
  sessionId: column.uuid(),
  sector: column.text(),
  row: column.text(),
  number: column.integer(),
  ownPrice: column.bigint().nullable(),
  blocked: column.boolean(),
});
export type SeatRow = RowOf<typeof Seats>;

export function seatLabel({ sector, row, number }: SeatPlace): string {
  return `${sector} ${row}-${number}`;
}

/** Unlike a label, never the same for two places. */
export function placeKey({ sector, row, number }: SeatPlace): string {
  return JSON.stringify([sector, row, number]);
}

export interface SeatChange {
  readonly id: string;
  readonly status: SeatStatus;
}

export const seatsChanged: Topic<{ sessionId: string; seats: readonly SeatChange[] }> = defineTopic("seats.changed", {
  role: "admin",
  scope: "events.read",
  tell: ({ sessionId, seats }) => ({
    summary: `${seats.length === 1 ? "1 seat" : `${seats.length} seats`} now ${seats[0]?.status.toLowerCase()}`,
    subject: { type: "Session", id: sessionId },
  }),
});
