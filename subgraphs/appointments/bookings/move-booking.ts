import type { GuaranteedBookings, Transaction } from "#kernel";
import { releaseClaim } from "../slots/claim-time";
import { announce, type Booking, type BookingStatus, bookingStates, isOpen, lockBooking } from "./booking.entity";
import { writeToCustomer } from "./letters";

/** Takes a locked booking to a status, with all that follows from it except a charge. The same status is no change. */
export async function moveBooking(tx: Transaction, booking: Booking, status: BookingStatus): Promise<void> {
  if (booking.status === status) return;
  bookingStates.move(booking, status);
  announce(tx, booking, "status_changed");
  if (!isOpen(booking)) {
    booking.remindAt = null;
    await releaseClaim(tx, booking.id);
  }
  if (status === "cancelled") await tx.ports.authorisations.release(tx, booking.id);
  if (status === "cancelled" || status === "confirmed") await writeToCustomer(tx, booking, status);
}

export const guaranteedBookings: GuaranteedBookings = {
  async lock(tx, id) {
    await lockBooking(tx, id);
  },
  async guaranteed(tx, id) {
    const booking = await lockBooking(tx, id);
    if (booking.status === "pending") await moveBooking(tx, booking, "confirmed");
  },
};
