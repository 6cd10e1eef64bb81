import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  actingTenant,
  calendarDate,
  clearable,
  currencyCode,
  defineInput,
  id,
  later,
  line,
  minorUnits,
  optional,
  prose,
  requireAddress,
  SECOND,
  sql,
  storedOrNewAddress,
  type Transaction,
} from "#kernel";
import type { BookingCancellation } from "../../commerce/port";
import { type Booking, bookingByReference, Channel } from "../bookings/booking.entity";
import { lockSales } from "../bookings/direct-sales";
import { bookingReference, ownBooking } from "../bookings/find-bookings";
import { lockBooking } from "../bookings/save-booking";
import { timeOfDay } from "../shared/calendar";
import { type BookingIdentity, lockReference } from "../shared/locks";
import { requirePackage } from "../tours/packages";
import { applyEvent } from "./apply-event";
import { type EventReport, IngestEvents, newEvent } from "./event.entity";
import { blankAsNull, toWholeSecond, travellers } from "./read-event";

export const RecordBookingInput = defineInput(
  "RecordTourBookingInput",
  "A booking that was taken outside any feed, such as by phone.",
  {
    channel: optional(Channel.input).describe("Where it was sold. MANUAL if left out."),
    reference: optional(bookingReference).describe("Its reference there. One is generated if left out."),
    name: line(200).describe("The lead traveller's name."),
    email: clearable(storedOrNewAddress).describe("Their e-mail address."),
    phone: clearable(line(64)).describe("Their phone number."),
    tourDate: calendarDate.describe("The tour's date."),
    tourTime: clearable(timeOfDay).describe("The tour's start, as HH:MM."),
    adults: travellers.describe("How many adults."),
    children: clearable(travellers).describe("How many children; none by default."),
    currency: currencyCode.describe("The price's currency."),
    totalPrice: minorUnits().describe("The price for the whole party."),
    pickupLocation: clearable(prose(1000)).describe("Where they are picked up."),
    meetingPoint: clearable(prose(1000)).describe("Where they are met."),
    note: clearable(prose(5000)).describe("A note for operations."),
    packageRefKey: clearable(id).describe("The id of the tour or variant."),
    externalProductRef: clearable(line(200)).describe("The channel's code for the product, for a mapping to resolve."),
  },
);
export type RecordBookingInput = z.output<typeof RecordBookingInput>;

/** Staff's word is one more event, timed after all the others, so the booking is still what its events add up to. */
export async function appendEvent(
  tx: Transaction,
  identity: BookingIdentity & Pick<Booking, "source">,
  report: Pick<EventReport, "type" | "details">,
): Promise<Booking> {
  const { tenantId, source, reference } = identity;
  const latest = await tx.row<{ time: Date | null }>(sql`
    select max(event_time) as time from catalog.ingest_events
    where tenant_id = ${tenantId} and source = ${source} and reference = ${reference}`);
  const now = tx.clock.now();
  const eventTime = latest?.time && latest.time >= toWholeSecond(now) ? later(latest.time, SECOND) : toWholeSecond(now);
  const event = await tx.insert(IngestEvents, {
    ...newEvent(tenantId, { ...report, source, reference, eventTime, providerPayload: null }, now),
    attempts: 1,
  });
  await applyEvent(tx, event);
  return { ...(await lockBooking(tx, event.bookingId ?? "")) };
}

/** What its travellers are written to about. */
const TOLD = ["tourDate", "tourTime", "adults", "children", "totalPrice", "itemId", "variantId"] as const;

export async function recordBooking(tx: Transaction, input: RecordBookingInput): Promise<Booking> {
  const tenantId = actingTenant(tx.actor);
  const reference = input.reference ?? `STAFF-${randomUUID().replaceAll("-", "").slice(-12).toUpperCase()}`;
  const identity = { tenantId, source: input.channel ?? "manual", reference };
  if (input.packageRefKey != null)
    await requirePackage(tx, tenantId, { key: input.packageRefKey, field: "input.packageRefKey" });
  await lockReference(tx, identity);
  const current = await bookingByReference(tx, identity);
  requireAddress(input.email, current?.customerEmail ?? null);
  const booking = await appendEvent(tx, identity, {
    type: current && !current.isCancelled ? "updated" : "created",
    details: {
      customerName: input.name,
      customerEmail: input.email,
      customerPhone: input.phone,
      tourDate: input.tourDate,
      tourTime: input.tourTime,
      adults: input.adults,
      children: input.children === null ? 0 : input.children,
      currency: input.currency,
      totalPrice: input.totalPrice,
      pickupLocation: blankAsNull(input.pickupLocation),
      channelMeetingPoint: blankAsNull(input.meetingPoint),
      channelNote: blankAsNull(input.note),
      namedPackageKey: input.packageRefKey,
      externalProductRef: input.externalProductRef,
    },
  });
  if (!current || current.isCancelled) await tx.ports.lines.tell(tx, booking.id, { what: "confirmed" });
  else if (TOLD.some((fact) => current[fact] !== booking[fact]))
    await tx.ports.lines.tell(tx, booking.id, { what: "changed" });
  return booking;
}

export async function cancelBooking(
  tx: Transaction,
  key: string,
  ground: BookingCancellation["ground"],
): Promise<Booking> {
  const found = await ownBooking(tx, key);
  if (found.orderId) {
    await tx.ports.orders.cancelBookings(tx, found.orderId, [found.id], { ground });
    return ownBooking(tx, found.id);
  }
  await lockReference(tx, found);
  const booking = await ownBooking(tx, found.id);
  if (booking.isCancelled) return booking;
  await lockSales(tx, [booking.id]);
  const refund = await tx.ports.lines.cancel(tx, booking.id, ground);
  const cancelled = await appendEvent(tx, booking, { type: "cancelled", details: {} });
  await tx.ports.lines.tell(tx, booking.id, { what: "cancelled", refund });
  return cancelled;
}
