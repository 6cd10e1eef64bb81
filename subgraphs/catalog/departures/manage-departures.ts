import { randomUUID } from "node:crypto";
import { DateTime } from "luxon";
import type { z } from "zod";
import type { Context, Managed } from "#kernel";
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
  scheduleActions,
  sql,
  type Transaction,
} from "#kernel";
import { Bookings } from "../bookings/booking.entity";
import { moveBooking } from "../bookings/move-booking";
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
    status: optional(DepartureStatus.input).describe(
      "Whether it is sold and goes ahead. CANCELLED tells its buyers, and `callOff` also refunds them.",
    ),
    date: optional(calendarDate).describe(
      "Moves it, with its bookings, to this date. Their buyers are told, and can claim a refund.",
    ),
    time: optional(timeOfDay).describe("Moves it to this time, as HH:MM in the tenant's zone."),
  },
);
export type UpdateDepartureInput = z.output<typeof UpdateDepartureInput>;

function startOf({ date, time }: Pick<Departure, "date" | "time">, zone: string): DateTime {
  return DateTime.fromJSDate(instantIn(date, time, zone), { zone });
}

async function startOnClock(ctx: Context, tenantId: string, when: Pick<Departure, "date" | "time">): Promise<Date> {
  const start = startOf(when, await zoneOf(ctx, tenantId));
  if (start.toFormat("HH:mm") !== when.time)
    throw invalidField("input.time", "is skipped by a clock change on that date");
  return start.toJSDate();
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
  const startsAt = await startOnClock(tx, tenantId, input);
  const { id } = await tx.insert(Departures, {
    ...input,
    id: randomUUID(),
    tenantId,
    itemId,
    variantId,
    startsAt,
    status: "open",
  });
  await placeWaiting(tx, itemId, input.date);
  return loadDeparture(tx, id);
}

export async function lockOwnDeparture(tx: Transaction, id: string): Promise<Managed<RowOf<typeof Departures>>> {
  ownedOrNotFound(tx.actor, await loadDeparture(tx, id), "Departure");
  await lockDepartures(tx, [id]);
  return ownedOrNotFound(tx.actor, await tx.lock(Departures, id), "Departure");
}

/** A channel's booking moves too: it is on this departure, whatever its channel has yet to hear. */
async function moveBookings(tx: Transaction, id: string, formerDate: string): Promise<void> {
  const departure = (await loadDeparture(tx, id)) as Departure;
  for (const booking of await tx.find(Bookings, { departureId: id, isCancelled: false }, { orderBy: { id: "asc" } })) {
    await moveBooking(tx, booking.id, departure, { movedAt: tx.clock.now() });
    // Its line has followed already, so commerce's job will find nothing to tell.
    if (!booking.orderId && departure.status !== "cancelled")
      await tx.ports.lines.tell(tx, booking.id, { what: "moved" });
    await tx.releaseRows();
  }
  for (const date of new Set([formerDate, departure.date])) await placeWaiting(tx, departure.itemId, date);
}

export async function updateDeparture(
  tx: Transaction,
  id: string,
  changes: UpdateDepartureInput,
): Promise<Departure | null> {
  if (changes.date || changes.time)
    await lockPlacementRules(tx, ownedOrNotFound(tx.actor, await loadDeparture(tx, id), "Departure").tenantId);
  const departure = await lockOwnDeparture(tx, id);
  const before = { ...departure };
  const { booked, held } = await loadPlacesTaken(tx, id);
  if ((changes.capacity ?? departure.capacity) < Math.min(departure.capacity, booked + held)) {
    throw conflict("DEPARTURE_IN_USE", `${booked + held} places are booked or held`, { booked, held });
  }
  const when = { date: changes.date ?? before.date, time: changes.time ?? before.time };
  const isMoved = when.date !== before.date || when.time !== before.time;
  applyChanges(departure, {
    ...changes,
    startsAt: isMoved ? await startOnClock(tx, before.tenantId, when) : undefined,
  });
  if (isMoved && departure.startsAt <= tx.clock.now())
    throw invalidField(changes.date ? "input.date" : "input.time", "must not move it into the past");
  const actions = scheduleActions({
    isMoved,
    wasOff: before.status === "cancelled",
    isOff: departure.status === "cancelled",
  });
  await flagOverbooking(tx, id);
  if (isMoved) await moveBookings(tx, id, before.date);
  // Buyers hear of a move while it was off only now, so their days to decide start now.
  if (actions.includes("reinstated"))
    for (const booking of await tx.lockAll(Bookings, { departureId: id, isCancelled: false, movedAt: { $ne: null } }))
      booking.movedAt = tx.clock.now();
  for (const action of actions) await tx.ports.schedules.changed(tx, "tour", id, action);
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
