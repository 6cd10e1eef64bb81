import { randomUUID } from "node:crypto";
import { applyChanges, conflict, type Managed, mailboxOf, storedSpelling, type Transaction } from "#kernel";
import { BLANK_BOOKING, type Booking, Bookings, bookingByReference, isPrepaid } from "../bookings/booking.entity";
import { openChannelLine } from "../bookings/channel-line";
import { placeBooking } from "../bookings/place-booking";
import { lockReference } from "../shared/locks";
import { type Derived, deriveBooking, makesBooking } from "./derive-booking";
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

function markDone(tx: Transaction, event: Managed<IngestEvent>, bookingId: string): void {
  applyChanges(event, { bookingId, failureReason: null, processedAt: tx.clock.now() });
  setEventStatus(tx, event, "done");
}

/** Events that came before their booking, and say too little to make it. They are returned locked. */
async function waitingEvents(
  tx: Transaction,
  { tenantId, source, reference }: IngestEvent,
): Promise<Managed<IngestEvent>[]> {
  const filter = { tenantId, source, reference, status: "received" } as const;
  const received = await tx.find(IngestEvents, filter, { orderBy: { id: "asc" } });
  const waiting = [];
  for (const { id, details } of received) {
    const locked = makesBooking(details) ? null : await tx.lock(IngestEvents, id);
    if (locked?.status === "received") waiting.push(locked);
  }
  return waiting;
}

async function applyToChannelBooking(tx: Transaction, event: IngestEvent): Promise<string | null> {
  const { tenantId, source, reference } = event;
  await lockReference(tx, event);
  const current = await bookingByReference(tx, event);
  const waiting = current ? [] : await waitingEvents(tx, event);
  const others = current ? await tx.find(IngestEvents, { bookingId: current.id }) : waiting;
  const reported = deriveBooking([event, ...others]);
  if (!reported) return null;
  const derived = { ...reported, customerEmail: reported.customerEmail && storedSpelling(reported.customerEmail) };
  const changes = { ...derived, customerId: await customerOf(tx, event, derived, current) };
  if (current) return (await placeBooking(tx, current, changes)).id;

  const now = tx.clock.now();
  const isPaid = isPrepaid({ source, orderId: null });
  const blank = {
    ...BLANK_BOOKING,
    ...derived,
    isCancelled: false,
    lastEventId: null,
    lastEventType: null,
    id: randomUUID(),
    tenantId,
    source,
    reference,
    customerId: changes.customerId,
    isPaid,
    createdAt: now,
    updatedAt: now,
  };
  await openChannelLine(tx, await tx.insert(Bookings, blank));
  for (const earlier of waiting) markDone(tx, earlier, blank.id);
  return (await placeBooking(tx, blank, changes)).id;
}

/** What was paid for in an order is not the sender's to rewrite, but it can be cancelled on the buyer's terms. */
async function applyToSale(tx: Transaction, event: IngestEvent, bookingId: string, orderId: string): Promise<string> {
  if (event.type !== "cancelled")
    throw conflict(
      "BOOKING_HAS_ORDER",
      "The booking was sold in an order, so it can be cancelled but not rewritten; correctOrderBuyer corrects who it is for",
    );
  await tx.ports.orders.cancelBookings(tx, orderId, [bookingId], { ground: "buyer_request" });
  return bookingId;
}

/** Applies a locked event to its booking and marks it done, in one transaction. Without a booking, it is left to wait. */
export async function applyEvent(tx: Transaction, event: Managed<IngestEvent>): Promise<void> {
  const existing = await bookingByReference(tx, event);
  const bookingId = existing?.orderId
    ? await applyToSale(tx, event, existing.id, existing.orderId)
    : await applyToChannelBooking(tx, event);
  if (bookingId) return markDone(tx, event, bookingId);
  event.failureReason = "Waiting for an event that gives the booking's tourDate, adult, currency and totalPrice";
  setEventStatus(tx, event, "received");
}
