import { randomUUID } from "node:crypto";
import { applyChanges, conflict, mailboxOf, sql, storedSpelling, type Transaction } from "#kernel";
import { BLANK_BOOKING, type Booking, Bookings, bookingByReference } from "../bookings/booking.entity";
import { isPrepaid } from "../bookings/operate-bookings";
import { placeBooking } from "../bookings/place-booking";
import { lockReference } from "../shared/locks";
import { type Derived, deriveBooking } from "./derive-booking";
import { type IngestEvent, IngestEvents, setEventStatus } from "./event.entity";

/** An address that a channel has masked or mangled is kept on the booking, but joins it to no customer. */
async function customerOf(
  tx: Transaction,
  { tenantId, reference }: IngestEvent,
  details: Derived,
  current: Booking | null,
): Promise<string> {
  if (current && current.customerEmail === details.customerEmail) return current.customerId;
  return tx.ports.customers.findOrCreate(tx, tenantId, {
    name: details.customerName ?? `Guest ${reference}`,
    email: mailboxOf(details.customerEmail ?? ""),
    phone: details.customerPhone,
  });
}

async function applyToChannelBooking(tx: Transaction, event: IngestEvent): Promise<string> {
  const { tenantId, source, reference } = event;
  await lockReference(tx, event);
  const current = await bookingByReference(tx, event);
  const applied = current
    ? await tx.rows<IngestEvent>(
        sql`select ${IngestEvents.columns} from catalog.ingest_events where booking_id = ${current.id}`,
      )
    : [];
  const reported = deriveBooking([event, ...applied]);
  const derived = { ...reported, customerEmail: reported.customerEmail && storedSpelling(reported.customerEmail) };
  const changes = { ...derived, customerId: await customerOf(tx, event, derived, current) };
  if (current) return (await placeBooking(tx, current, changes)).id;

  const now = tx.clock.now();
  const isPaid = isPrepaid({ source, orderId: null });
  const blank = {
    ...BLANK_BOOKING,
    ...event.details,
    id: randomUUID(),
    tenantId,
    source,
    reference,
    customerId: changes.customerId,
    isPaid,
    createdAt: now,
    updatedAt: now,
  };
  await tx.insertMany(Bookings, [blank]);
  return (await placeBooking(tx, blank, changes)).id;
}

/** What was paid for in an order is not the sender's to rewrite, but it can be cancelled on the buyer's terms. */
async function applyToSale(tx: Transaction, event: IngestEvent, bookingId: string, orderId: string): Promise<string> {
  if (event.type !== "cancelled")
    throw conflict("BOOKING_HAS_ORDER", "The booking was sold in an order, so it can be cancelled but not rewritten");
  await tx.ports.orders.cancelLines(tx, orderId, [bookingId], { ground: "buyer_request" });
  return bookingId;
}

/** Applies a locked event to its booking and marks it done, in one transaction. Returns the booking's id. */
export async function applyEvent(tx: Transaction, event: IngestEvent): Promise<string> {
  const existing = await bookingByReference(tx, event);
  const bookingId = existing?.orderId
    ? await applyToSale(tx, event, existing.id, existing.orderId)
    : await applyToChannelBooking(tx, event);
  applyChanges(event, { bookingId, failureReason: null, processedAt: tx.clock.now() });
  setEventStatus(tx, event, "done");
  return bookingId;
}
