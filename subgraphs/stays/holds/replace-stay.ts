import type { ChangedDeal, Transaction } from "#kernel";
import { sumOf } from "#kernel";
import type { PricedNight, RatedNight } from "../availability/price";
import { nightsFrom } from "../availability/price";
import { withdrawExcess } from "../folios/adjust-charges";
import { CHANGE_FEE } from "../folios/change-fees";
import { postCharges } from "../folios/post-to-folio";
import { addonsIn } from "../offers/booked-addons";
import { penaltyCharge } from "../reservations/cancel-reservation";
import { addNights, removeOpenNights } from "../reservations/nights";
import { loadNights } from "../reservations/reservation.entity";
import { announceReservation, reviseReservation } from "../reservations/reservation-events";
import type { Stay } from "../reservations/stay";
import { lockOrderedStays } from "../reservations/stay";
import { LOCKING } from "../shared/rows";
import { isLiveHold, RoomHolds } from "./hold.entity";

/** Nights that are on the folio, or that were missed, are the record of what happened and stay as they are. */
async function replaceNights(tx: Transaction, stay: Stay, nights: readonly PricedNight[]): Promise<void> {
  const keyOf = ({ position, date }: RatedNight): string => `${position} ${date}`;
  await removeOpenNights(tx, stay);
  const past = new Set((await loadNights(tx, stay.reservation.id)).map(keyOf));
  await addNights(
    tx,
    stay,
    nights.filter((night) => !past.has(keyOf(night))),
  );
}

export async function replaceStay(
  tx: Transaction,
  holdId: string,
  bookingId: string,
  deal: ChangedDeal,
): Promise<boolean> {
  const [stay] = await lockOrderedStays(tx, [bookingId]);
  const held = await tx.lock(RoomHolds, holdId, LOCKING);
  if (!stay || !held || !isLiveHold(tx, held)) return false;
  const { checkIn, checkOut, booking } = held;
  await tx.remove(held);

  // Only a stay of one room is its buyer's to change, and that can narrow its terms.
  const rooms = booking.rooms.map((room) => (booking.rooms.length === 1 ? { ...room, terms: deal.terms } : room));
  const typeOf = new Map(booking.nights.map(({ position, date, roomTypeId }) => [`${position} ${date}`, roomTypeId]));
  const nights = nightsFrom(rooms, deal.parts).map((night) => ({
    ...night,
    roomTypeId: String(typeOf.get(`${night.position} ${night.date}`)),
  }));
  await replaceNights(tx, stay, nights);
  const addons = addonsIn(deal.parts, checkIn, stay.property.currency);
  reviseReservation(tx, stay, { checkIn, checkOut, rooms, addons, total: sumOf(nights, ({ total }) => total) });

  if (deal.retained) await postCharges(tx, stay, [penaltyCharge(CHANGE_FEE, deal.retained)]);
  await withdrawExcess(tx, stay);
  await announceReservation(tx, stay, "updated");
  return true;
}
