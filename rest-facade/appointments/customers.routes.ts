import type { VariablesOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { choice, date } from "../shapes";
import { ClientFields, customerReply, presentCustomer, SEGMENTS } from "./customer-shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { queryFlag } from "./query-shapes";
import { freeForm, toCustomValues } from "./value-shapes";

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
    reply: listReply("customers", customerReply),
    present: ({ appointmentClients }, { query }) =>
      presentList("customers", appointmentClients, query, presentCustomer),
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
