import type { ResultOf, VariablesOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { choice, date, dateTime, lower, uuid } from "../shapes";
import { pageQuery, pageVariables, pagination, presentPagination } from "./lists";
import { queryFlag } from "./query-shapes";
import { freeForm, fromCustomValues, toCustomValues } from "./value-shapes";

const SEGMENTS = ["new", "returning", "lapsed"] as const;

export const ClientFields = graphql(`fragment AppointmentClientFields on AppointmentClient {
    id tenantId firstName lastName email phone dateOfBirth preferences { key json } loyaltyPoints
    segment appointmentCount lastAppointmentAt createdAt updatedAt
  }`);

export const customerReply = z
  .object({
    id: uuid,
    tenant_id: uuid,
    first_name: z.string(),
    last_name: z.string().describe("Empty for someone with one name."),
    email: z.string().describe("Empty if unknown."),
    phone: z.string().optional(),
    date_of_birth: date.optional(),
    preferences: freeForm,
    loyalty_points: z.int(),
    segment: z.enum(SEGMENTS),
    total_bookings: z.int().describe("Those that are not cancelled."),
    last_booking_at: dateTime.optional(),
    created_at: dateTime,
    updated_at: dateTime,
  })
  .meta({ id: "AppointmentsCustomer" });

export function presentCustomer(client: ResultOf<typeof ClientFields>): z.input<typeof customerReply> {
  return {
    id: client.id,
    tenant_id: client.tenantId,
    first_name: client.firstName,
    last_name: client.lastName ?? "",
    email: client.email ?? "",
    phone: client.phone ?? undefined,
    date_of_birth: client.dateOfBirth ?? undefined,
    preferences: fromCustomValues(client.preferences),
    loyalty_points: client.loyaltyPoints,
    segment: lower(client.segment),
    total_bookings: client.appointmentCount,
    last_booking_at: client.lastAppointmentAt ?? undefined,
    created_at: client.createdAt,
    updated_at: client.updatedAt,
  };
}

/** A reply spells "none" as an empty string, so one that is sent back must mean the same. */
const emptyIsNone = z
  .string()
  .transform((text) => text.trim() || null)
  .nullish();

const customerBody = z.object({
  first_name: z.string().nullish(),
  last_name: emptyIsNone,
  email: emptyIsNone,
  phone: emptyIsNone,
  date_of_birth: date.nullish(),
  preferences: freeForm.nullish().describe("Merged key by key; null removes one."),
  loyalty_points: z.number().nullish(),
});

const UpdateCustomer = graphql(
  `mutation UpdateCustomer($id: ID!, $input: UpdateAppointmentClientInput!, $idempotencyKey: String!) {
    updateAppointmentClient(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...AppointmentClientFields }
  }`,
  [ClientFields],
);

function customerInput(body: z.output<typeof customerBody>): VariablesOf<typeof UpdateCustomer>["input"] {
  return {
    firstName: body.first_name,
    lastName: body.last_name,
    email: body.email,
    phone: body.phone,
    dateOfBirth: body.date_of_birth,
    preferences: toCustomValues(body.preferences),
    loyaltyPoints: body.loyalty_points,
  };
}

export const customerRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/customers",
    summary: "The tenant's customers, from every domain, newest first",
    query: pageQuery.extend({
      search: z.string().optional().describe("Part of a name, address or phone number."),
      segment: choice(SEGMENTS).optional(),
      has_bookings: queryFlag.optional(),
    }),
    operation: graphql(
      `query ListCustomers($first: Int, $skip: Int, $filter: AppointmentClientFilter) {
        appointmentClients(first: $first, skip: $skip, filter: $filter) { totalCount nodes { ...AppointmentClientFields } }
      }`,
      [ClientFields],
    ),
    variables: ({ query }) => ({
      ...pageVariables(query),
      filter: { search: query.search, segment: query.segment, hasAppointments: query.has_bookings },
    }),
    reply: z.object({ customers: z.array(customerReply), pagination }),
    present: ({ appointmentClients: page }, { query }) => ({
      customers: page.nodes.map(presentCustomer),
      pagination: presentPagination(query, page.totalCount),
    }),
  }),
  route({
    method: "POST",
    path: "/api/v1/customers",
    summary: "Add a customer",
    body: customerBody.extend({ first_name: z.string() }),
    example: { first_name: "Putri", last_name: "Anggraini", email: "putri@example.com" },
    operation: graphql(
      `mutation CreateCustomer($input: CreateAppointmentClientInput!, $idempotencyKey: String!) {
        createAppointmentClient(input: $input, idempotencyKey: $idempotencyKey) { ...AppointmentClientFields }
      }`,
      [ClientFields],
    ),
    variables: ({ body }) => ({ input: { ...customerInput(body), firstName: body.first_name } }),
    statuses: [201],
    reply: z.object({ customer: customerReply }),
    present: ({ createAppointmentClient }) => ({ customer: presentCustomer(createAppointmentClient) }),
  }),
  route({
    method: "PUT",
    path: "/api/v1/customers/{id}",
    summary: "Change a customer; what is left out stays",
    body: customerBody,
    example: { preferences: { drink: "jasmine tea" } },
    operation: UpdateCustomer,
    variables: ({ params, body }) => ({ id: params.id, input: customerInput(body) }),
    reply: z.object({ customer: customerReply }),
    present: ({ updateAppointmentClient }) => ({ customer: presentCustomer(updateAppointmentClient) }),
  }),
];
