import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { found, type Route, route } from "../route";
import { choice, dateTime, lower, uuid } from "../shapes";
import { ClientFields, customerReply, presentCustomer } from "./customer-shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { BOOKING_STATUSES, dateOrInstant, statusesQuery } from "./query-shapes";
import { presentResource, ResourceFields, resourceReply } from "./resource-shapes";
import { presentService, ServiceFields, serviceReply } from "./service-shapes";
import { EXAMPLE_ID } from "./value-shapes";

const BookingFields = graphql(
  `fragment AppointmentFields on Appointment {
    id tenantId startsAt endsAt status attendees clientReference notes price { amount currency } paidOnAttendance createdAt updatedAt
    contact { name email phone locale }
    client { ...AppointmentClientFields } service { ...AppointmentServiceFields } resource { ...AppointmentResourceFields }
  }`,
  [ClientFields, ServiceFields, ResourceFields],
);

const nullableText = z.string().nullable();

const bookingReply = z
  .object({
    id: uuid,
    tenant_id: uuid,
    customer_id: uuid,
    service_id: uuid,
    resource_id: uuid,
    start_at: dateTime,
    end_at: dateTime,
    status: z.enum(BOOKING_STATUSES),
    attendee_count: z.int(),
    client_generated_id: z.string().optional(),
    notes: z.string().optional(),
    price_cents: z.int(),
    currency_code: z.string(),
    customer: customerReply,
    contact: z
      .object({ name: z.string(), email: nullableText, phone: nullableText, locale: nullableText })
      .describe("Who this booking is for. Several people can book under one customer's address."),
    service: serviceReply,
    resource: resourceReply,
    created_at: dateTime,
    updated_at: dateTime,
  })
  .meta({ id: "AppointmentsBooking" });

function presentBooking(booking: ResultOf<typeof BookingFields>): z.input<typeof bookingReply> {
  const { service, resource, price } = booking;
  const customer = presentCustomer(found(booking.client, "Customer"));
  return {
    id: booking.id,
    tenant_id: booking.tenantId,
    customer_id: customer.id,
    service_id: service.id,
    resource_id: resource.id,
    start_at: booking.startsAt,
    end_at: booking.endsAt,
    status: lower(booking.status),
    attendee_count: booking.attendees,
    client_generated_id: booking.clientReference ?? undefined,
    notes: booking.notes ?? undefined,
    price_cents: price.amount,
    currency_code: price.currency,
    customer,
    contact: booking.contact,
    service: presentService(service),
    resource: presentResource(resource),
    created_at: booking.createdAt,
    updated_at: booking.updatedAt,
  };
}

const bound = dateOrInstant
  .optional()
  .describe("A day in the tenant's zone, or an instant with its offset. Both ends are included.");
const isInstant = (text: string | undefined): boolean => text?.includes("T") ?? false;

export const bookingRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/bookings",
    summary: "The tenant's bookings, or a customer's own",
    query: pageQuery.extend({
      status: statusesQuery,
      service_id: uuid.optional(),
      customer_id: uuid.optional(),
      resource_id: uuid.optional(),
      search: z.string().optional().describe("Words of the contact's name, e-mail address or phone number."),
      start_date: bound,
      end_date: bound,
      sort_by: choice(["start_at", "created_at", "status"]).optional().describe("`start_at` by default."),
      sort_order: choice(["asc", "desc"]).optional().describe("`asc` by default."),
    }),
    operation: graphql(
      `query ListBookings($first: Int, $skip: Int, $filter: AppointmentFilter) {
        appointments(first: $first, skip: $skip, filter: $filter) { totalCount nodes { ...AppointmentFields } }
      }`,
      [BookingFields],
    ),
    variables: ({ query }) => ({
      ...pageVariables(query),
      filter: {
        statuses: query.status,
        serviceId: query.service_id,
        customerId: query.customer_id,
        resourceId: query.resource_id,
        search: query.search,
        [isInstant(query.start_date) ? "startsFrom" : "from"]: query.start_date,
        [isInstant(query.end_date) ? "startsUntil" : "to"]: query.end_date,
        sortBy: query.sort_by === "START_AT" ? ("STARTS_AT" as const) : query.sort_by,
        descending: query.sort_order === "DESC",
      },
    }),
    reply: listReply("bookings", bookingReply),
    present: ({ appointments }, { query }) => presentList("bookings", appointments, query, presentBooking),
  }),
  route({
    method: "POST",
    path: "/api/v1/bookings",
    summary: "Book an appointment",
    body: z.object({
      customer_id: uuid.nullish().describe("Required, unless a customer is booking for themselves."),
      service_id: uuid,
      resource_id: uuid,
      start_at: dateTime,
      end_at: dateTime,
      attendee_count: z.number().nullish(),
      client_generated_id: z.string().nullish(),
      locale: z.string().nullish().describe("The language of its e-mails, such as pt-BR."),
      notes: z.string().nullish(),
    }),
    example: {
      customer_id: EXAMPLE_ID,
      service_id: EXAMPLE_ID,
      resource_id: EXAMPLE_ID,
      start_at: "2040-07-02T10:00:00+07:00",
      end_at: "2040-07-02T11:00:00+07:00",
    },
    operation: graphql(
      `mutation CreateBooking($input: BookAppointmentInput!, $idempotencyKey: String!) {
        bookAppointment(input: $input, idempotencyKey: $idempotencyKey) { ...AppointmentFields }
      }`,
      [BookingFields],
    ),
    variables: ({ body }) => ({
      input: {
        customerId: body.customer_id,
        serviceId: body.service_id,
        resourceId: body.resource_id,
        startsAt: body.start_at,
        endsAt: body.end_at,
        attendees: body.attendee_count,
        clientReference: body.client_generated_id,
        locale: body.locale,
        notes: body.notes,
      },
    }),
    statuses: [201],
    reply: z.object({ booking: bookingReply, payment_required: z.boolean() }),
    present: ({ bookAppointment }) => ({
      booking: presentBooking(bookAppointment),
      payment_required: bookAppointment.paidOnAttendance,
    }),
  }),
  route({
    method: "PUT",
    path: "/api/v1/bookings/{id}",
    summary: "Change a booking's status or notes, which charges or frees a held card",
    body: z.object({
      status: choice(BOOKING_STATUSES),
      notes: z.string().nullish(),
      called_off: z
        .boolean()
        .nullish()
        .describe("When staff cancel a prepaid booking: refund it all, however late it is."),
    }),
    mostByDefault: {
      appliesTo: ({ status }) => status === "COMPLETED" || status === "NO_SHOW" || status === "CANCELLED",
      condition: "With the status completed, no_show or cancelled",
      advice: "the booking's terms set the amount, unless it is given as amount_cents to POST /api/payments/process",
      echoed: Object.keys(bookingReply.shape),
    },
    example: { status: "confirmed" },
    operation: graphql(
      `mutation UpdateBooking($id: ID!, $input: UpdateAppointmentInput!, $idempotencyKey: String!) {
        updateAppointment(id: $id, input: $input, idempotencyKey: $idempotencyKey) {
          appointment { ...AppointmentFields } charge { status amount { amount } }
        }
      }`,
      [BookingFields],
    ),
    variables: ({ params, body }) => ({
      id: params.id,
      input: { status: body.status, notes: body.notes ?? undefined, calledOff: body.called_off },
    }),
    reply: z.object({ booking: bookingReply, payment_processed: z.boolean(), payment_amount: z.int().optional() }),
    present({ updateAppointment: { appointment, charge } }) {
      const paid = charge?.status === "SUCCEEDED" ? charge.amount.amount : undefined;
      return { booking: presentBooking(appointment), payment_processed: paid !== undefined, payment_amount: paid };
    },
  }),
  route({
    method: "POST",
    path: "/api/v1/bookings/{id}/reschedule",
    summary: "Move a booking to another time or resource",
    body: z.object({ start_at: dateTime, end_at: dateTime.nullish(), resource_id: uuid.nullish() }),
    example: { start_at: "2040-07-03T10:00:00+07:00" },
    operation: graphql(
      `mutation RescheduleBooking($id: ID!, $input: RescheduleAppointmentInput!, $idempotencyKey: String!) {
        rescheduleAppointment(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...AppointmentFields }
      }`,
      [BookingFields],
    ),
    variables: ({ params, body }) => ({
      id: params.id,
      input: { startsAt: body.start_at, endsAt: body.end_at, resourceId: body.resource_id },
    }),
    reply: z.object({ booking: bookingReply }),
    present: ({ rescheduleAppointment }) => ({ booking: presentBooking(rescheduleAppointment) }),
  }),
];
