import type { z } from "zod";
import {
  calendarDate,
  clearable,
  conflict,
  defineInput,
  invalidField,
  localeTag,
  optional,
  prose,
  type Transaction,
} from "#kernel";
import { nightCount, rateRooms, requireFutureStay, requireStayLength, type StayDates } from "../availability/quote";
import { requireStock, serveThoseWaiting } from "../availability/stock";
import { withdrawExcess } from "../folios/adjust-charges";
import { ReservationGuestChanges } from "../guests/guest-inputs";
import { findAddons } from "../offers/booked-addons";
import { sourceInput } from "../offers/offer.entity";
import { today } from "../shared/dates";
import { keyOf } from "../shared/rows";
import { wantedAddons, wantedRooms } from "./book-reservation";
import { lineOf, priceStay } from "./desk-price";
import type { ReservationView } from "./find-reservations";
import { addNights, removeNights } from "./nights";
import { loadNights, type Reservation } from "./reservation.entity";
import { announceReservation, reviseReservation } from "./reservation-events";
import { editedGuest, type GuestFields, knownGuest, retireMistypedGuest } from "./reservation-guest";
import { lockOwnStay, type Stay } from "./stay";

export const ChangeReservationInput = defineInput(
  "UpdateHotelReservationInput",
  "Changes to a reservation. What is left out stays.",
  {
    checkIn: optional(calendarDate).describe("The date of arrival. Before check-in only."),
    checkOut: optional(calendarDate).describe("The date of departure."),
    rooms: optional(wantedRooms).describe("All of its rooms. Before check-in only."),
    addons: optional(wantedAddons).describe("All of its add-ons. Before check-in only."),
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

/** Before arrival the whole stay is priced again. If the new nights cannot be had, the old ones are never given up. */
async function rebook(
  tx: Transaction,
  stay: Stay,
  dates: StayDates,
  changes: ChangeReservationInput,
): Promise<Partial<Reservation>> {
  const { property, reservation } = stay;
  if (dates.checkIn === reservation.checkIn) requireStayLength(dates);
  else requireFutureStay(tx, property, dates);
  const { id, orderLineId, promoCodeId } = reservation;
  const promo = promoCodeId ? await tx.ports.lines.promoOf(tx, orderLineId ?? id, promoCodeId) : null;
  if (promo && nightCount(dates) < promo.minNights)
    throw invalidField("input.checkOut", `needs a stay of at least ${promo.minNights} nights for the promo code`);
  const rated = await rateRooms(tx, property, dates, changes.rooms ?? reservation.rooms);
  const addons = changes.addons ? await findAddons(tx, property, rated.rooms, changes.addons) : reservation.addons;
  const priced = await priceStay(tx, property, { ...rated, addons }, promo);
  const { nights } = priced;
  // A room that stays on its plan keeps the terms that it was sold with.
  const rooms = priced.rooms.map((room, position) => {
    const { ratePlanId, cancellationPolicy, terms } = reservation.rooms[position] ?? room;
    return ratePlanId === room.ratePlanId ? { ...room, cancellationPolicy, terms } : room;
  });
  await serveThoseWaiting(tx, nights);
  await removeNights(tx, stay, reservation.checkIn);
  await requireStock(tx, property, nights);
  await addNights(tx, stay, nights);
  return { rooms, addons };
}

/** In the house, nights that stay keep their price. An amount off was spent on the original nights. */
async function moveDeparture(tx: Transaction, stay: Stay, dates: StayDates): Promise<void> {
  const { property, reservation } = stay;
  requireStayLength(dates);
  if (dates.checkOut < today(tx, property)) throw invalidField("input.checkOut", "must not be in the past");
  if (dates.checkOut < reservation.checkOut) {
    const removed = await removeNights(tx, stay, dates.checkOut);
    if (removed.some(({ posted }) => posted))
      throw invalidField("input.checkOut", "must come after the nights that are already charged");
    return;
  }
  const { id, orderLineId, promoCodeId } = reservation;
  const promo = promoCodeId ? await tx.ports.lines.promoOf(tx, orderLineId ?? id, promoCodeId) : null;
  const rated = await rateRooms(tx, property, dates, reservation.rooms, nightCount(reservation));
  const { nights } = await priceStay(
    tx,
    property,
    { ...rated, addons: reservation.addons },
    promo?.percentOff ? promo : null,
  );
  const added = nights.filter(({ date }) => date >= reservation.checkOut);
  await serveThoseWaiting(tx, added);
  // Saved first, so that a guest who has overstayed does not compete with themselves for the room.
  reservation.checkOut = dates.checkOut;
  await requireStock(tx, property, added);
  await addNights(tx, stay, added);
}

async function changeStay(tx: Transaction, stay: Stay, changes: ChangeReservationInput): Promise<Partial<Reservation>> {
  const { reservation } = stay;
  const { checkIn = reservation.checkIn, checkOut = reservation.checkOut } = changes;
  const dates = { checkIn, checkOut };
  const changesMore = checkIn !== reservation.checkIn || changes.rooms !== undefined || changes.addons !== undefined;
  if (!changesMore && checkOut === reservation.checkOut) return {};
  if (reservation.status === "checked_in" && changesMore)
    throw conflict(
      "RESERVATION_INVALID_STATE",
      "After check-in only the departure date can change; move the guest to change rooms",
    );
  const booked = await (reservation.status === "confirmed"
    ? rebook(tx, stay, dates, changes)
    : moveDeparture(tx, stay, dates));
  await withdrawExcess(tx, stay);
  const line = lineOf(tx, stay.property, { ...reservation, ...dates, ...booked }, await loadNights(tx, reservation.id));
  if (!reservation.orderId) await tx.ports.lines.revise(tx, reservation.id, line);
  return { ...dates, ...booked, total: line.amount };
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

export async function changeReservation(
  tx: Transaction,
  key: string,
  changes: ChangeReservationInput,
): Promise<ReservationView> {
  const stay = await lockOwnStay(tx, key);
  const { status } = stay.reservation;
  if (status !== "confirmed" && status !== "checked_in")
    throw conflict("RESERVATION_INVALID_STATE", `The reservation is ${status} and cannot be changed`, { status });
  const before = { ...stay.reservation };
  const guest = await changeGuest(tx, before, changes);
  reviseReservation(tx, stay, {
    ...(await changeStay(tx, stay, changes)),
    ...guest,
    guestLocale: changes.locale,
    source: changes.source,
    notes: changes.notes,
  });
  if (guest.customerId && !guest.followsCustomer) await retireMistypedGuest(tx, before);
  return announceReservation(tx, stay, "updated");
}
