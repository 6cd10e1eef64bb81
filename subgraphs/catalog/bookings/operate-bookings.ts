import type { z } from "zod";
import type { Managed } from "#kernel";
import {
  clearable,
  conflict,
  defineInput,
  flag,
  id,
  integer,
  invalidField,
  notFound,
  optional,
  ownedOrNotFound,
  prose,
  type Transaction,
} from "#kernel";
import { loadDeparture } from "../departures/departure.entity";
import { lockReference } from "../shared/locks";
import { legacyPackageId, type Package, PackageType, requirePackage } from "../tours/packages";
import { type Booking, isPrepaid, Outcome } from "./booking.entity";
import { ownBooking } from "./find-bookings";
import { placeBooking } from "./place-booking";
import { lockBooking, saveBooking } from "./save-booking";

export const driverId: z.ZodNumber = integer(1, 2 ** 31 - 1);

export const UpdateBookingInput = defineInput(
  "UpdateTourBookingInput",
  "Staff's changes to a booking. What is left out stays, and what is set outlives the channel's later events.",
  {
    note: clearable(prose(5000)).describe("A note for operations."),
    meetingPoint: clearable(prose(1000)).describe("Where the travellers are met."),
    packageRefKey: clearable(id).describe(
      "The id of the tour or variant that was booked. Null leaves it to the channel and the mappings again.",
    ),
    packageRefType: optional(PackageType.input).describe("What the key names, as a check."),
    legacyPackageId: optional(legacyPackageId).describe("Names the tour by its legacy number, in place of a key."),
    departureId: clearable(id).describe(
      "The departure whose places it is to take. A booking that an order bought moves to any that has room, and keeps its price within its variant. For any other it must be on the booking's date, and null leaves it to be found again.",
    ),
    outcome: clearable(Outcome.input).describe("How it ended. Null reopens it."),
    isPaid: optional(flag).describe("Whether the customer has paid, for a DIRECT or MANUAL booking that has no order."),
  },
);
export type UpdateBookingInput = z.output<typeof UpdateBookingInput>;

/** Undefined if the input leaves the package alone, and null if it clears staff's choice. */
async function chosenPackage(
  tx: Transaction,
  { tenantId }: Booking,
  input: UpdateBookingInput,
): Promise<Package | null | undefined> {
  const { packageRefKey: key, packageRefType: type, legacyPackageId: number } = input;
  const byKey = key ? await requirePackage(tx, tenantId, { key, type, field: "input.packageRefKey" }) : undefined;
  const byNumber = number
    ? await requirePackage(tx, tenantId, {
        key: String(number),
        type: byKey ? undefined : type,
        field: "input.legacyPackageId",
      })
    : undefined;
  if (byKey && byNumber && byKey.itemId !== byNumber.itemId)
    throw invalidField("input.legacyPackageId", "names another tour than packageRefKey does");
  if (type && key === undefined && !number)
    throw invalidField("input.packageRefKey", "is required with packageRefType");
  return byKey ?? byNumber ?? (key === null ? null : undefined);
}

async function setPackage(tx: Transaction, booking: Booking, chosen: Package | null): Promise<void> {
  if (booking.orderId) {
    if (chosen && chosen.variantId !== booking.variantId)
      throw conflict(
        "BOOKING_HAS_ORDER",
        "The booking was sold in an order, so its package follows its departure; move it to one of that package",
      );
    return;
  }
  await lockReference(tx, booking);
  await placeBooking(tx, await ownBooking(tx, booking.id), { ...chosen, packageSetByStaff: chosen !== null });
}

async function setDeparture(tx: Transaction, found: Booking, departureId: string | null): Promise<void> {
  if (found.orderId) {
    if (departureId === null)
      throw conflict("BOOKING_HAS_ORDER", "The booking was sold in an order, so it must have a departure");
    if (departureId === found.departureId) return;
    ownedOrNotFound(tx.actor, await loadDeparture(tx, departureId), "Departure");
    await tx.ports.lines.change(tx, found.id, { wanted: { departureId } });
    return;
  }
  await lockReference(tx, found);
  const booking = await ownBooking(tx, found.id);
  await placeBooking(
    tx,
    booking,
    departureId === null ? { departureId } : await changesToJoin(tx, booking, departureId),
  );
}

/** What changes in a booking that is put on a departure, which may be of another package. */
async function changesToJoin(tx: Transaction, booking: Booking, departureId: string): Promise<Partial<Booking>> {
  const departure = await loadDeparture(tx, departureId);
  if (departure?.tenantId !== booking.tenantId) throw notFound("Departure");
  const { id, itemId, variantId, date } = departure;
  if (date !== booking.tourDate)
    throw invalidField("input.departureId", `must be on the booking's date, ${booking.tourDate}`);
  const isOfPackage = itemId === booking.itemId && (booking.variantId ?? variantId) === variantId;
  return { departureId: id, ...(!isOfPackage && { itemId, variantId, packageSetByStaff: true }) };
}

export async function updateBooking(tx: Transaction, key: string, input: UpdateBookingInput): Promise<Booking> {
  const booking = await ownBooking(tx, key);
  if (input.isPaid === false && isPrepaid(booking))
    throw invalidField(
      "input.isPaid",
      "cannot be set to unpaid on a booking that was paid through a channel or an order",
    );
  const chosen = await chosenPackage(tx, booking, input);
  if (chosen !== undefined && !booking.orderId) await setPackage(tx, booking, chosen);
  if (input.departureId !== undefined) await setDeparture(tx, booking, input.departureId);
  if (chosen && booking.orderId) await setPackage(tx, await ownBooking(tx, booking.id), chosen);
  return saveBooking(tx, await lockBooking(tx, booking.id), {
    staffNote: input.note === null ? "" : input.note,
    staffMeetingPoint: input.meetingPoint === null ? "" : input.meetingPoint,
    outcome: input.outcome,
    isPaid: input.isPaid,
  });
}

async function lockOwnBooking(tx: Transaction, key: string): Promise<Managed<Booking>> {
  return lockBooking(tx, (await ownBooking(tx, key)).id);
}

/** Assigning, even the same driver again, is how staff acknowledge the channel's changes. */
export async function assignDriver(tx: Transaction, key: string, driver: number): Promise<Booking> {
  const booking = await lockOwnBooking(tx, key);
  return saveBooking(tx, booking, { driverId: driver, assignedEventId: booking.lastEventId });
}

export async function unassignDriver(tx: Transaction, key: string): Promise<Booking> {
  return saveBooking(tx, await lockOwnBooking(tx, key), { driverId: null });
}

export async function syncStatus(tx: Transaction, key: string): Promise<Booking> {
  return saveBooking(tx, await lockOwnBooking(tx, key));
}
