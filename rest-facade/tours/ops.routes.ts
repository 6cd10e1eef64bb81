import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { choice, date } from "../shapes";
import { BookingFields, bookingReply, OPS_STATUSES, PAYMENT_STATUSES, presentBooking } from "./booking-shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { channel, one, PACKAGE_TYPES } from "./value-shapes";

const BOOKING = "/v1/ops/bookings/{id}";
const POSITIVE = "must be a positive whole number";
const positiveInt = z.int32({ error: ({ input }) => (input == null ? "is required" : POSITIVE) }).min(1, POSITIVE);

export const opsRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/v1/ops/bookings",
    summary: "Bookings from every channel, newest first",
    query: pageQuery.extend({
      status: choice(OPS_STATUSES).optional(),
      source: channel.optional(),
      dateFrom: date.optional().describe("The earliest tour date."),
      dateTo: date.optional().describe("The latest tour date."),
      q: z
        .string()
        .optional()
        .describe("Words of the reference, and of the customer's name, e-mail address or phone number."),
    }),
    operation: graphql(
      `query ListOpsBookings($filter: TourBookingFilter, $first: Int, $skip: Int) {
        tourBookings(filter: $filter, first: $first, skip: $skip) { totalCount nodes { ...OpsBooking } }
      }`,
      [BookingFields],
    ),
    variables: ({ query }) => ({
      filter: {
        status: query.status,
        channel: query.source,
        dateFrom: query.dateFrom,
        dateTo: query.dateTo,
        search: query.q,
      },
      ...pageVariables(query),
    }),
    reply: listReply(bookingReply),
    present: ({ tourBookings }, { query }) => presentList(tourBookings, query, presentBooking),
  }),
  route({
    method: "GET",
    path: BOOKING,
    summary: "One booking, by its key or its channel's reference",
    failures: [409],
    operation: graphql(`query GetOpsBooking($id: ID!) { tourBooking(id: $id) { ...OpsBooking } }`, [BookingFields]),
    variables: ({ params }) => params,
    reply: one(bookingReply),
    present: ({ tourBooking }) => ({ data: presentBooking(tourBooking) }),
  }),
  route({
    method: "PATCH",
    path: BOOKING,
    summary: "Edit a booking's note, meeting point, package or payment status",
    body: z.object({
      note: z.string().nullish(),
      meetingPoint: z.string().nullish(),
      packageRefType: choice(PACKAGE_TYPES).nullish(),
      packageRefKey: z
        .string()
        .nullish()
        .describe("An item's or a variant's id. Null leaves it to the channel and the mappings again."),
      legacyPackageId: positiveInt.nullish(),
      customerPaymentStatus: choice(PAYMENT_STATUSES)
        .nullish()
        .describe("For a DIRECT or MANUAL booking that has no order. Any other is always PAID."),
    }),
    fieldNames: { isPaid: "customerPaymentStatus" },
    example: { meetingPoint: "North gate" },
    operation: graphql(
      `mutation UpdateOpsBooking($id: ID!, $input: UpdateTourBookingInput!, $idempotencyKey: String) {
        updateTourBooking(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...OpsBooking }
      }`,
      [BookingFields],
    ),
    variables: ({ params, body: { customerPaymentStatus: payment, ...changes } }) => ({
      ...params,
      input: { ...changes, isPaid: payment ? payment === "PAID" : undefined },
    }),
    reply: one(bookingReply),
    present: ({ updateTourBooking }) => ({ data: presentBooking(updateTourBooking) }),
  }),
  route({
    method: "POST",
    path: `${BOOKING}/assign`,
    summary: "Assign a driver",
    body: z.object({ driverId: positiveInt }),
    example: { driverId: 12 },
    operation: graphql(
      `mutation AssignDriver($id: ID!, $driverId: Int!, $idempotencyKey: String) {
        assignTourDriver(id: $id, driverId: $driverId, idempotencyKey: $idempotencyKey) { ...OpsBooking }
      }`,
      [BookingFields],
    ),
    variables: ({ params, body }) => ({ ...params, ...body }),
    reply: one(bookingReply),
    present: ({ assignTourDriver }) => ({ data: presentBooking(assignTourDriver) }),
  }),
  route({
    method: "POST",
    path: `${BOOKING}/status/sync`,
    summary: "Work out a booking's status now",
    operation: graphql(
      `mutation SyncOpsStatus($id: ID!, $idempotencyKey: String) {
        syncTourBookingStatus(id: $id, idempotencyKey: $idempotencyKey) { ...OpsBooking }
      }`,
      [BookingFields],
    ),
    variables: ({ params }) => params,
    reply: one(bookingReply),
    present: ({ syncTourBookingStatus }) => ({ data: presentBooking(syncTourBookingStatus) }),
  }),
];
