import type { z } from "zod";
import type { Failure } from "#kernel";
import {
  calendarDate,
  clearable,
  conflict,
  defineInput,
  flag,
  localeTag,
  optional,
  prose,
  type Transaction,
} from "#kernel";
import { ReservationGuestChanges } from "../guests/guest-inputs";
import type { StayChange } from "../holds/offer-change";
import { onlyDepartureChanges, requireChangeable } from "../holds/offer-change";
import { sourceInput } from "../offers/offer.entity";
import { findOwned, keyOf, rowById } from "../shared/rows";
import { wantedAddons, wantedRooms } from "./book-reservation";
import type { ReservationView } from "./find-reservations";
import { reservationViews } from "./find-reservations";
import type { Reservation } from "./reservation.entity";
import { Reservations } from "./reservation.entity";
import { announceReservation, reviseReservation } from "./reservation-events";
import { editedGuest, type GuestFields, knownGuest, retireMistypedGuest } from "./reservation-guest";
import type { Stay } from "./stay";
import { lockStay } from "./stay";

export const ChangeReservationInput = defineInput(
  "UpdateHotelReservationInput",
  "Changes to a reservation. What is left out stays.",
  {
    checkIn: optional(calendarDate).describe("The date of arrival. Before check-in only."),
    checkOut: optional(calendarDate).describe("The date of departure."),
    rooms: optional(wantedRooms).describe("All of its rooms. Before check-in only."),
    addons: optional(wantedAddons).describe("All of its add-ons. Before check-in only."),
    reprice: optional(flag).describe(
      "True prices all of it at today's rates, and not only what is added. Before check-in only.",
    ),
    guestId: optional(keyOf("a guest")).describe("The id or number of the guest that it is for."),
    primaryGuest: optional(ReservationGuestChanges).describe(
      "Corrects its guest's details, and no customer's. A new address moves it to the customer who has that one. If it was sold in an order, only correctOrderBuyer changes the address.",
    ),
    locale: clearable(localeTag).describe("The guest's language, as a BCP 47 tag."),
    source: optional(sourceInput).describe("Where it came from."),
    notes: clearable(prose(5000)).describe("For staff."),
  },
);
export type ChangeReservationInput = z.output<typeof ChangeReservationInput>;

function asStateRefusal({ message }: Failure, { status }: Reservation): Failure {
  return status === "checked_in" ? onlyDepartureChanges() : conflict("RESERVATION_INVALID_STATE", message);
}

/** Another guest's id outranks details, which a client may be sending back as it read them. */
async function changeGuest(
  tx: Transaction,
  reservation: Reservation,
  { guestId, primaryGuest }: ChangeReservationInput,
): Promise<Partial<GuestFields>> {
  const known = guestId === undefined ? null : await knownGuest(tx, guestId);
  if (known && known.customerId !== reservation.customerId) return known;
  return primaryGuest ? editedGuest(tx, reservation, primaryGuest) : {};
}

async function changeDetails(tx: Transaction, id: string, changes: ChangeReservationInput): Promise<Stay> {
  const stay = await lockStay(tx, id);
  requireChangeable(stay.reservation);
  const before = { ...stay.reservation };
  const guest = await changeGuest(tx, before, changes);
  reviseReservation(tx, stay, { ...guest, guestLocale: changes.locale, source: changes.source, notes: changes.notes });
  if (guest.customerId && !guest.followsCustomer) await retireMistypedGuest(tx, before, guest.customerId);
  return stay;
}

export async function changeReservation(
  tx: Transaction,
  key: string,
  changes: ChangeReservationInput,
): Promise<ReservationView> {
  const found = await findOwned(tx, Reservations, key, "Reservation");
  const { checkIn, checkOut, rooms, addons, reprice } = changes;
  const whenLocked = (): Promise<Stay> => changeDetails(tx, found.id, changes);
  if (!checkIn && !checkOut && !rooms && !addons && !reprice)
    return announceReservation(tx, await whenLocked(), "updated");

  requireChangeable(found);
  const wanted: StayChange = { checkIn, checkOut, rooms };
  const extras = addons && { wanted: addons.map(({ code, qty }) => ({ code, quantity: qty })), path: "input.addons" };
  const explain = (failure: Failure): Failure =>
    failure.code === "CHANGE_NOT_ALLOWED" ? asStateRefusal(failure, found) : failure;
  // Commerce prices what is added, and calls `offerChange` and `replaceStay`.
  const isChanged = await tx.ports.lines.change(tx, found.orderLineId ?? found.id, {
    wanted,
    extras,
    reprice,
    explain,
    whenLocked,
  });
  return isChanged
    ? rowById(tx, reservationViews(tx), found.id)
    : announceReservation(tx, await lockStay(tx, found.id), "updated");
}
