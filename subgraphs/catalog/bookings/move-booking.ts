import type { Transaction } from "#kernel";
import type { Departure } from "../departures/departure.entity";
import { appendEvent } from "../ingest/staff-events";
import { lockDepartures } from "../shared/locks";
import type { Booking } from "./booking.entity";
import { flagOverbooking, placeBooking } from "./place-booking";
import { lockBooking, saveBooking } from "./save-booking";

type Changes = Partial<Pick<Booking, "adults" | "children" | "totalPrice" | "movedAt">>;

/** Puts a booking on a departure as that now is. One with no order is what its events add up to, so it gets one more. */
export async function moveBooking(
  tx: Transaction,
  id: string,
  departure: Departure,
  { movedAt, ...party }: Changes,
): Promise<void> {
  const { id: departureId, itemId, variantId, date: tourDate, time: tourTime } = departure;
  const { orderId, departureId: formerId, ...found } = await lockBooking(tx, id);
  if (!orderId) {
    await appendEvent(tx, found, { type: "updated", details: { ...party, tourDate, tourTime } });
    const current = { ...(await lockBooking(tx, id)) };
    const isOfPackage = itemId === current.itemId && variantId === current.variantId;
    await placeBooking(tx, current, {
      departureId,
      ...(!isOfPackage && { itemId, variantId, packageSetByStaff: true }),
    });
    return;
  }
  await saveBooking(tx, await lockBooking(tx, id), {
    ...party,
    movedAt,
    departureId,
    itemId,
    variantId,
    tourDate,
    tourTime,
  });
  for (const own of await lockDepartures(tx, [formerId, departureId])) await flagOverbooking(tx, own);
}
