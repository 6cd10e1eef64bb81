import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { date, dateTime, uuid } from "../shapes";
import { CHANNELS, majorUnits, PACKAGE_TYPES } from "./value-shapes";

export const OPS_STATUSES = [
  "NEW",
  "READY",
  "ATTENTION",
  "UPDATED",
  "COMPLETED",
  "DONE",
  "NO_SHOW",
  "CANCELLED",
] as const;

export const PAYMENT_STATUSES = ["PENDING_PAYMENT", "PAID"] as const;

export const BookingFields = graphql(`fragment OpsBooking on TourBooking {
  id channel reference status isPaid isOverbooked driverId note meetingPoint createdAt updatedAt
  contact { name email phone }
  tourDate tourTime adults children totalPrice { decimal currency } pickupLocation externalProductRef
  package { type key legacyPackageId tourName }
}`);

const text = z.string().nullable();

const ingested = z.object({
  tourDate: date,
  tourTime: text,
  adult: z.int(),
  child: z.int(),
  currency: z.string(),
  totalPrice: z.number().describe("In major units."),
  pickupLocation: text,
  meetingPoint: text,
  note: text,
  externalProductRef: text,
});

export const bookingReply = ingested
  .extend({
    bookingKey: uuid,
    channelCode: z.enum(CHANNELS),
    externalBookingRef: z.string(),
    customer: z.object({ name: text, email: text, phone: text }),
    booking: ingested.describe("The same fields as at the top level, grouped as an event has them."),
    customerPaymentStatus: z.enum(PAYMENT_STATUSES),
    opsFulfillmentStatus: z.enum(OPS_STATUSES),
    assignedDriverId: z.int().nullable(),
    overbooked: z.boolean(),
    packageRefType: z.enum(PACKAGE_TYPES).nullable(),
    packageRefKey: uuid.nullable(),
    legacyPackageId: z.int().nullable(),
    packageName: text,
    createdAt: dateTime,
    updatedAt: dateTime,
  })
  .meta({ id: "TourOpsBooking" });

export function presentBooking(own: ResultOf<typeof BookingFields>): z.input<typeof bookingReply> {
  const { tourDate, tourTime, totalPrice, pickupLocation, meetingPoint, note, externalProductRef } = own;
  const booking = {
    tourDate,
    tourTime,
    adult: own.adults,
    child: own.children,
    currency: totalPrice.currency,
    totalPrice: majorUnits(totalPrice),
    pickupLocation,
    meetingPoint,
    note,
    externalProductRef,
  };
  return {
    bookingKey: own.id,
    channelCode: own.channel,
    externalBookingRef: own.reference,
    customer: own.contact,
    ...booking,
    booking,
    customerPaymentStatus: own.isPaid ? "PAID" : "PENDING_PAYMENT",
    opsFulfillmentStatus: own.status,
    assignedDriverId: own.driverId,
    overbooked: own.isOverbooked,
    packageRefType: own.package?.type ?? null,
    packageRefKey: own.package?.key ?? null,
    legacyPackageId: own.package?.legacyPackageId ?? null,
    packageName: own.package?.tourName ?? null,
    createdAt: own.createdAt,
    updatedAt: own.updatedAt,
  };
}
