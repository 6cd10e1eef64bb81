import { randomUUID } from "node:crypto";
import { DateTime } from "luxon";
import type { z } from "zod";
import type { Managed } from "#kernel";
import {
  applyChanges,
  calendarDate,
  conflict,
  defineInput,
  instantIn,
  integer,
  invalidField,
  optional,
  ownedOrNotFound,
  type RowOf,
  sql,
  type Transaction,
} from "#kernel";
import { flagOverbooking, placeAgain } from "../bookings/place-booking";
import { timeOfDay, zoneOf } from "../shared/calendar";
import { lockDepartures, lockPlacementRules } from "../shared/locks";
import { loadVariant } from "../tours/tour.entity";
import { type Departure, DepartureStatus, Departures, loadDeparture, loadPlacesTaken } from "./departure.entity";

const capacity = integer(0, 100_000);

export const CreateDepartureInput = defineInput("CreateTourDepartureInput", "A new departure of a variant.", {
  date: calendarDate.describe("Its date in the tenant's zone."),
  time: timeOfDay.describe("When it starts, as HH:MM in the tenant's zone."),
  capacity: capacity.describe("How many travellers it takes, children included."),
});
export type CreateDepartureInput = z.output<typeof CreateDepartureInput>;

export const UpdateDepartureInput = defineInput(
  "UpdateTourDepartureInput",
  "Changes to a departure. What is left out stays.",
  {
    capacity: optional(capacity).describe(
      "How many travellers it takes. It cannot be lowered past those booked or held.",
    ),
    status: optional(DepartureStatus.input).describe("Whether it is sold and goes ahead."),
  },
);
export type UpdateDepartureInput = z.output<typeof UpdateDepartureInput>;

function startOf({ date, time }: Pick<Departure, "date" | "time">, zone: string): DateTime {
  return DateTime.fromJSDate(instantIn(date, time, zone), { zone });
}

/** Channels may have sold a day's tour before its departures were as they are now. */
function placeWaiting(tx: Transaction, itemId: string, date: string): Promise<void> {
  return placeAgain(tx, sql`item_id = ${itemId} and tour_date = ${date} and departure_id is null`);
}

export async function createDeparture(
  tx: Transaction,
  variantId: string,
  input: CreateDepartureInput,
): Promise<Departure | null> {
  const { tenantId, itemId } = ownedOrNotFound(tx.actor, await loadVariant(tx, variantId), "Tour variant");
  await lockPlacementRules(tx, tenantId);
  const start = startOf(input, await zoneOf(tx, tenantId));
  if (start.toFormat("HH:mm") !== input.time)
    throw invalidField("input.time", "is skipped by a clock change on that date");
  const { id } = await tx.insert(Departures, {
    ...input,
    id: randomUUID(),
    tenantId,
    itemId,
    variantId,
    startsAt: start.toJSDate(),
    status: "open",
  });
  await placeWaiting(tx, itemId, input.date);
  return loadDeparture(tx, id);
}

async function lockOwnDeparture(tx: Transaction, id: string): Promise<Managed<RowOf<typeof Departures>>> {
  ownedOrNotFound(tx.actor, await loadDeparture(tx, id), "Departure");
  await lockDepartures(tx, [id]);
  return ownedOrNotFound(tx.actor, await tx.lock(Departures, id), "Departure");
}

export async function updateDeparture(
  tx: Transaction,
  id: string,
  changes: UpdateDepartureInput,
): Promise<Departure | null> {
  const departure = await lockOwnDeparture(tx, id);
  const { booked, held } = await loadPlacesTaken(tx, id);
  if ((changes.capacity ?? departure.capacity) < Math.min(departure.capacity, booked + held)) {
    throw conflict("DEPARTURE_IN_USE", `${booked + held} places are booked or held`, { booked, held });
  }
  applyChanges(departure, changes);
  await flagOverbooking(tx, id);
  return loadDeparture(tx, id);
}

export async function deleteDeparture(tx: Transaction, id: string): Promise<string> {
  const { tenantId, itemId, date } = ownedOrNotFound(tx.actor, await loadDeparture(tx, id), "Departure");
  await lockPlacementRules(tx, tenantId);
  const departure = await lockOwnDeparture(tx, id);
  if ((await loadPlacesTaken(tx, id)).held > 0)
    throw conflict("DEPARTURE_IN_USE", "Places on the departure are held; close it instead");
  await tx.remove(departure);
  await placeWaiting(tx, itemId, date);
  return id;
}

/** Departures that have not started keep their date and time on the wall clock. */
export async function followZone(tx: Transaction, tenantId: string, zone: string): Promise<void> {
  await lockPlacementRules(tx, tenantId);
  const coming = await tx.rows<Pick<Departure, "id" | "date" | "time">>(sql`
    select id, date, time from catalog.departures where tenant_id = ${tenantId} and starts_at > ${tx.clock.now()}`);
  const moves = coming.map((departure) => ({ id: departure.id, starts_at: startOf(departure, zone).toJSDate() }));
  await tx.rows(sql`
    update catalog.departures set starts_at = moves.starts_at
    from json_to_recordset(${JSON.stringify(moves)}) as moves (id uuid, starts_at timestamptz) where departures.id = moves.id`);
}
