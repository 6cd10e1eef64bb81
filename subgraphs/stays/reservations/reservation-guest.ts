import type { Context } from "#kernel";
import {
  type BuyerCorrection,
  type ContactFields,
  conflict,
  contactFields,
  contactOf,
  ownedOrNotFound,
  requireAddress,
  splitName,
  sql,
  type Transaction,
} from "#kernel";
import type { BookingContact } from "../../commerce/port";
import type { CustomerFacts } from "../../identity/port";
import { findGuest } from "../guests/guest-contact";
import type { GuestInput, ReservationGuestChanges } from "../guests/guest-inputs";
import { selectRows } from "../shared/rows";
import { type Reservation, Reservations } from "./reservation.entity";
import { announceReservation, reviseReservation } from "./reservation-events";
import { lockOrderedStays, lockStays } from "./stay";

export type GuestFields = ContactFields<"guest"> &
  Pick<Reservation, "customerId" | "guestLastName" | "followsCustomer">;
type GuestDetails = Pick<GuestInput, "firstName" | "lastName" | "email" | "phone">;
type GivenFields = Pick<Reservation, "guestName" | "guestLastName" | "guestEmail" | "guestPhone">;

function fieldsOf({ firstName, lastName = null, email = null, phone = null }: GuestDetails): GivenFields {
  const guestName = lastName === null ? firstName : `${firstName} ${lastName}`;
  return { guestName, guestLastName: lastName, guestEmail: email, guestPhone: phone };
}

function differs(reservation: Reservation, fields: GivenFields): boolean {
  return Object.entries(fields).some(([field, value]) => Reflect.get(reservation, field) !== value);
}

export async function typedGuest(
  tx: Transaction,
  tenantId: string,
  guest: GuestInput,
): Promise<Omit<GuestFields, "guestLocale">> {
  const customerId = await tx.ports.customers.findOrCreate(tx, tenantId, guest);
  return { ...fieldsOf(guest), customerId, followsCustomer: false };
}

export async function knownGuest(tx: Transaction, key: string): Promise<Omit<GuestFields, "guestLocale">> {
  const { id } = await findGuest(tx, key);
  const customer = ownedOrNotFound(tx.actor, await tx.ports.customers.keep(tx, id), "Guest");
  return { ...fieldsOf({ ...customer, email: customer.mailbox }), customerId: customer.id, followsCustomer: true };
}

/** The order's token and e-mails would stay with the old address, and that token reads whatever is typed here. */
function requireNoOrderAffected({ orderId, followsCustomer, guestEmail }: Reservation, fields: GivenFields): void {
  if (orderId === null) return;
  if (followsCustomer)
    throw conflict(
      "BOOKING_HAS_ORDER",
      "The reservation was sold in an order and given to a known guest, so edit that guest's record; correctOrderBuyer corrects the buyer",
      { orderId },
    );
  if (fields.guestEmail !== guestEmail)
    throw conflict(
      "BOOKING_HAS_ORDER",
      `The reservation was sold in an order, so correct its address with correctOrderBuyer (PATCH /v1/orders/${orderId}/buyer), which also ends the old link`,
      { orderId },
    );
}

/** A new address moves the reservation to the customer who has it. */
export async function editedGuest(
  tx: Transaction,
  reservation: Reservation,
  changes: ReservationGuestChanges,
): Promise<Partial<GuestFields>> {
  const { guestName, guestLastName, guestEmail, guestPhone, tenantId } = reservation;
  requireAddress(changes.email, guestEmail, "input.primaryGuest.email");
  const {
    firstName = guestLastName === null ? guestName : guestName.slice(0, -guestLastName.length - 1),
    lastName = guestLastName,
    email = guestEmail,
    phone = guestPhone,
  } = changes;
  const guest = { firstName, lastName, email, phone };
  const fields = fieldsOf(guest);
  if (!differs(reservation, fields)) return {};
  requireNoOrderAffected(reservation, fields);
  return email === guestEmail ? { ...fields, followsCustomer: false } : typedGuest(tx, tenantId, guest);
}

/** Call it with the reservation as it was before `editedGuest`'s changes were saved. */
export function retireMistypedGuest(tx: Transaction, before: Reservation, customerId: string): Promise<void> {
  return tx.ports.customers.retireMistyped(tx, before.customerId, contactOf("guest", before), customerId);
}

/** A stay that staff have given to another guest is no longer its buyer's to name. */
export async function correctOrderedStays(
  tx: Transaction,
  bookingIds: readonly string[],
  { changes, customerId }: BuyerCorrection,
): Promise<void> {
  const guestLastName = changes.name === undefined ? undefined : splitName(changes.name).lastName;
  for (const stay of await lockOrderedStays(tx, bookingIds)) {
    if (stay.reservation.followsCustomer) continue;
    reviseReservation(tx, stay, { ...contactFields("guest", changes), guestLastName, customerId });
    await announceReservation(tx, stay, "updated");
  }
}

/** A stay that is over keeps the name that it was invoiced under. */
export async function followCustomer(tx: Transaction, customer: CustomerFacts, formerName: string): Promise<void> {
  const fields = fieldsOf({ ...customer, email: customer.mailbox });
  const open = await selectRows(
    tx,
    Reservations,
    sql`customer_id = ${customer.id} and status in ('confirmed', 'checked_in')`,
  );
  // A record with several names on its stays is an office's or a family's, and renaming it renames nobody.
  const isOnePerson = open.every(({ guestName }) => guestName === formerName);
  const changesTo = (reservation: Reservation): Partial<GivenFields> | null => {
    const { customerId, followsCustomer, orderId, guestName } = reservation;
    if (customerId !== customer.id) return null;
    if (followsCustomer) return differs(reservation, fields) ? fields : null;
    const isRenamed = isOnePerson && orderId === null && guestName === formerName && guestName !== fields.guestName;
    return isRenamed ? { guestName: fields.guestName, guestLastName: fields.guestLastName } : null;
  };
  const stale = open.filter(changesTo).map(({ id }) => id);
  for (const stay of await lockStays(tx, stale)) {
    // It may have changed hands before the lock was won.
    const changes = changesTo(stay.reservation);
    if (!changes) continue;
    reviseReservation(tx, stay, changes);
    await announceReservation(tx, stay, "updated");
  }
}

export async function contactOfStay(ctx: Context, id: string): Promise<BookingContact | null> {
  const reservation = await ctx.findOne(Reservations, { id });
  return reservation && { ...contactOf("guest", reservation), isFromChannel: reservation.source.startsWith("ota:") };
}
