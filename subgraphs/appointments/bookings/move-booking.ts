import type { Managed, Transaction } from "#kernel";
import type { BookingCancellation, GuaranteedBookings } from "../../commerce/port";
import { releaseClaim } from "../slots/claim-time";
import { announce, type Booking, type BookingStatus, Bookings, bookingStates, isOpen } from "./booking.entity";
import { writeToCustomer } from "./letters";

/** Takes a locked booking to a status, with all that follows from it except a charge. The same status is no change. */
export async function moveBooking(
  tx: Transaction,
  booking: Managed<Booking>,
  status: BookingStatus,
  ground?: BookingCancellation["ground"],
  refundedAlready = 0,
): Promise<void> {
  if (booking.status === status) return;
  bookingStates.move(booking, status);
  announce(tx, booking, "status_changed");
  if (!isOpen(booking)) {
    booking.remindAt = null;
    await releaseClaim(tx, booking.id);
  }
  const refunded =
    status === "cancelled" && !booking.orderId
      ? refundedAlready + (await tx.ports.lines.cancel(tx, booking.id, ground))
      : 0;
  if (status === "cancelled") await tx.ports.authorisations.release(tx, booking.id);
  if (status === "cancelled" || status === "confirmed") await writeToCustomer(tx, booking, status, refunded);
}

export const guaranteedBookings: GuaranteedBookings = {
  async lock(tx, id) {
    await tx.lock(Bookings, id);
  },
  async guaranteed(tx, id) {
    const booking = await tx.lock(Bookings, id);
    if (booking?.status === "pending") await moveBooking(tx, booking, "confirmed");
  },
};
