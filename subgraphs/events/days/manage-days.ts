import { randomUUID } from "node:crypto";
import type { z } from "zod";
import { applyChanges, calendarDate, defineInput, optional, scheduleActions, sql, type Transaction } from "#kernel";
import { Events, ownSeatedEvent } from "../events/event.entity";
import { requireNothingTaken } from "../sessions/taken-seats";
import { ownedWithin, type Parents } from "../shared/parents";
import { type Day, DayStatus, Days, loadDay } from "./day.entity";

export const CreateDayInput = defineInput("CreateEventDayInput", "A new day of an event.", {
  date: calendarDate.describe("Its date in the event's zone. An event has one day per date."),
  status: optional(DayStatus.input).describe("ACTIVE if left out."),
});
export type CreateDayInput = z.output<typeof CreateDayInput>;

export const UpdateDayInput = defineInput("UpdateEventDayInput", "Changes to a day. What is left out stays.", {
  date: optional(calendarDate).describe("Its date. Its sessions keep their own times."),
  status: optional(DayStatus.input).describe("Whether it goes ahead."),
});
export type UpdateDayInput = z.output<typeof UpdateDayInput>;

export async function createDay(tx: Transaction, eventId: string, input: CreateDayInput): Promise<Day | null> {
  const { tenantId } = ownSeatedEvent(tx, await tx.lock(Events, eventId));
  const now = tx.clock.now();
  const day = await tx.insert(Days, {
    id: randomUUID(),
    tenantId,
    eventId,
    date: input.date,
    status: input.status ?? "active",
    createdAt: now,
    updatedAt: now,
  });
  return loadDay(tx, day.id);
}

export async function updateDay(
  tx: Transaction,
  id: string,
  changes: UpdateDayInput,
  parents: Parents,
): Promise<Day | null> {
  const day = ownedWithin(tx.actor, await tx.lock(Days, id), parents, "Event day");
  const wasOff = day.status === "cancelled";
  applyChanges(day, { ...changes, updatedAt: tx.clock.now() });
  for (const action of scheduleActions({ wasOff, isOff: day.status === "cancelled" }))
    await tx.ports.schedules.changed(tx, "seat", id, action);
  return loadDay(tx, id);
}

export async function deleteDay(tx: Transaction, id: string, parents: Parents): Promise<string> {
  const day = ownedWithin(tx.actor, await tx.lock(Days, id), parents, "Event day");
  await requireNothingTaken(tx, sql`day_id = ${id}`, "day");
  await tx.remove(day);
  return id;
}
