import { applyChanges, type BuyerCorrection, contactFields, sql, type Transaction } from "#kernel";
import type { CustomerFacts } from "../../identity/port";
import { announce, lockBooking } from "./booking.entity";

export async function correctOrderedBookings(
  tx: Transaction,
  ids: readonly string[],
  { changes, customerId }: BuyerCorrection,
): Promise<void> {
  for (const id of ids.toSorted()) {
    const booking = await lockBooking(tx, id);
    applyChanges(booking, { ...contactFields("contact", changes), customerId });
    announce(tx, booking, "edited");
  }
}

export async function followCustomer(
  tx: Transaction,
  { id, name, mailbox: email, phone }: CustomerFacts,
): Promise<void> {
  await tx.rows(sql`
    update appointments.bookings set contact_name = ${name}, contact_email = ${email}, contact_phone = ${phone}
    where customer_id = ${id} and order_id is null and status in ('pending', 'confirmed')`);
}
