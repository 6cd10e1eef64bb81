import { randomInt, randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  calendarDate,
  defineInput,
  integer,
  invalidField,
  line,
  listOf,
  localeTag,
  optional,
  prose,
  sumOf,
  type Transaction,
} from "#kernel";
import type { PricedNight } from "../availability/price";
import { rateRooms, requireFutureStay } from "../availability/quote";
import { requireStock, serveThoseWaiting } from "../availability/stock";
import { deskMethod, Folios } from "../folios/folio.entity";
import { type NewPayment, postPayment } from "../folios/post-to-folio";
import { GuestInput } from "../guests/guest-inputs";
import { findAddons } from "../offers/booked-addons";
import { addonCodeInput, promoCodeInput, sourceInput } from "../offers/offer.entity";
import { namedOrImpliedProperty } from "../properties/find-properties";
import { type Property, placeOf } from "../properties/property.entity";
import { RoomTypes } from "../rooms/room.entity";
import { decimalAmount, toMinor } from "../shared/amounts";
import { keyOf } from "../shared/rows";
import { lineOf, priceStay } from "./desk-price";
import type { ReservationView } from "./find-reservations";
import { addNights } from "./nights";
import { type Reservation, Reservations } from "./reservation.entity";
import { announceReservation } from "./reservation-events";
import { type GuestFields, knownGuest, typedGuest } from "./reservation-guest";

export const MOST_ROOMS = 20;

export const wantedRooms = listOf(
  defineInput("HotelWantedRoomInput", "One room of a reservation.", {
    roomTypeId: keyOf("the room type"),
    ratePlanId: keyOf("the rate plan"),
    adults: integer(1, 50).describe("How many adults."),
    children: optional(integer(0, 50)).describe("How many children; none if left out."),
  }),
  MOST_ROOMS,
);

export const wantedAddons = defineInput("HotelWantedAddonInput", "An add-on for a reservation.", {
  code: addonCodeInput.describe("The add-on's code."),
  qty: optional(integer(1, 100)).describe("How many; one if left out."),
})
  .array()
  .max(20, "must have at most 20 items");

export const ReservationInput = defineInput(
  "HotelReservationInput",
  "A new reservation. Give either a primary guest or a guest's id.",
  {
    checkIn: calendarDate.describe("The date of arrival."),
    checkOut: calendarDate.describe("The date of departure."),
    rooms: wantedRooms.describe("1 to 20 rooms of one hotel."),
    primaryGuest: optional(GuestInput).describe(
      "The guest, whose details the reservation keeps. One with a known e-mail address is that customer, whose record stays as it is.",
    ),
    locale: optional(localeTag).describe("The guest's language, as a BCP 47 tag."),
    guestId: optional(keyOf("a guest")).describe("The id or number of a known guest."),
    source: optional(sourceInput).describe("direct (the default), api, walk_in, phone, or ota: and a name."),
    promoCode: optional(promoCodeInput).describe("A promo code."),
    addons: optional(wantedAddons).describe("Add-ons."),
    deposit: optional(
      defineInput("HotelDepositInput", "Money taken with the booking.", {
        amount: decimalAmount("What was paid."),
        method: optional(deskMethod).describe("MANUAL if left out."),
        reference: optional(line(200)).describe("A slip's or a transfer's number."),
      }),
    ).describe("Money taken with the booking."),
    notes: optional(prose(5000)).describe("For staff."),
  },
);
export type ReservationInput = z.output<typeof ReservationInput>;

/** No letter or digit that is easily taken for another. */
const REF_CHARACTERS = "23456789ABCDEFGHJKMNPQRSTUVWXYZ";

function newRef(): string {
  return Array.from({ length: 9 }, () => REF_CHARACTERS[randomInt(REF_CHARACTERS.length)]).join("");
}

type Booking = GuestFields &
  Pick<Reservation, "id" | "checkIn" | "checkOut" | "rooms"> &
  Partial<Pick<Reservation, "addons" | "promoCodeId" | "source" | "notes" | "orderId" | "orderLineId">>;

/** Writes a reservation with its nights, folio and deposit. The caller has made sure of the stock. */
export async function recordReservation(
  tx: Transaction,
  property: Property,
  booking: Booking,
  nights: readonly PricedNight[],
  deposit?: NewPayment,
): Promise<ReservationView> {
  const {
    addons = [],
    promoCodeId = null,
    source = "direct",
    notes = null,
    orderId = null,
    orderLineId = null,
  } = booking;
  const now = tx.clock.now();
  const reservation = await tx.insert(Reservations, {
    ...booking,
    ...placeOf(property),
    addons,
    promoCodeId,
    source,
    notes,
    orderId,
    orderLineId,
    ref: newRef(),
    status: "confirmed",
    total: sumOf(nights, ({ total }) => total),
    cancellationReason: null,
    createdAt: now,
    updatedAt: now,
  });
  const folio = await tx.insert(Folios, {
    id: randomUUID(),
    ...placeOf(property),
    reservationId: reservation.id,
    status: "open",
    closedOn: null,
  });
  const stay = { property, reservation, folio };
  await addNights(tx, stay, nights);
  if (deposit?.amount) await postPayment(tx, stay, deposit);
  return announceReservation(tx, stay, "created");
}

export async function bookReservation(
  tx: Transaction,
  propertyKey: string | undefined,
  input: ReservationInput,
): Promise<ReservationView> {
  const { checkIn, checkOut, source, notes } = input;
  const property = await namedOrImpliedProperty(
    tx,
    propertyKey,
    RoomTypes,
    input.rooms[0]?.roomTypeId ?? "",
    "Room type",
  );
  if (!input.primaryGuest === !input.guestId)
    throw invalidField("input.primaryGuest", "or else a guest's id is required, and not both");
  requireFutureStay(tx, property, input);
  const deposit = input.deposit && {
    ...input.deposit,
    method: input.deposit.method ?? "manual",
    amount: toMinor(input.deposit.amount, property.currency, "input.deposit.amount"),
  };
  const rated = await rateRooms(tx, property, input, input.rooms);
  const addons = await findAddons(tx, property, rated.rooms, input.addons ?? []);
  const { rooms, nights, promo } = await priceStay(tx, property, { ...rated, addons }, input.promoCode ?? null);
  await serveThoseWaiting(tx, nights);
  await requireStock(tx, property, nights);
  const id = randomUUID();
  await tx.ports.lines.open(tx, property.tenantId, id, {
    ...lineOf(tx, property, { checkIn, checkOut, rooms }, nights),
    promo,
  });
  const guest = await (input.primaryGuest
    ? typedGuest(tx, property.tenantId, input.primaryGuest)
    : knownGuest(tx, String(input.guestId)));
  const reservation = await recordReservation(
    tx,
    property,
    {
      ...guest,
      id,
      guestLocale: input.locale ?? null,
      checkIn,
      checkOut,
      rooms,
      addons,
      source,
      notes,
      promoCodeId: promo?.id,
    },
    nights,
    deposit,
  );
  await tx.ports.lines.tell(tx, id, { what: "confirmed" });
  return reservation;
}
