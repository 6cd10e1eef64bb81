import {
  applyChanges,
  type BookingsByCustomer,
  type BuyerCorrection,
  contactFields,
  sql,
  type Transaction,
} from "#kernel";
import { announce, lockBooking } from "./booking.entity";

export async function correctOrderedBookings(
  tx: Transaction,
  lineIds: readonly string[],
  { changes, customerId }: BuyerCorrection,
): Promise<void> {
  for (const id of lineIds.toSorted()) {
    const booking = await lockBooking(tx, id);
    applyChanges(booking, { ...contactFields("contact", changes), customerId });
    announce(tx, booking, "edited");
  }
}

export const appointmentsByCustomer: BookingsByCustomer = {
  async followCustomer(tx, { id, name, mailbox: email, phone }) {
    await tx.rows(sql`
      update appointments.bookings set contact_name = ${name}, contact_email = ${email}, contact_phone = ${phone}
      where customer_id = ${id} and order_id is null and status in ('pending', 'confirmed')`);
  },
};
