import type { VariablesOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { queryFlag } from "./query-shapes";
import { presentService, ServiceFields, serviceReply } from "./service-shapes";

const serviceBody = z.object({
  name: z.string().nullish(),
  description: z.string().nullish(),
  duration_minutes: z.number().nullish(),
  price_cents: z.number().nullish(),
  currency_code: z.string().nullish().describe("The tenant's `settings.currency` by default."),
  category: z.string().nullish(),
  image_url: z.string().nullish(),
  is_active: z.boolean().nullish(),
});

const UpdateService = graphql(
  `mutation UpdateService($id: ID!, $input: UpdateAppointmentServiceInput!, $idempotencyKey: String!) {
    updateAppointmentService(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...AppointmentServiceFields }
  }`,
  [ServiceFields],
);

function serviceInput(body: z.output<typeof serviceBody>): VariablesOf<typeof UpdateService>["input"] {
  return {
    name: body.name,
    description: body.description,
    durationMinutes: body.duration_minutes,
    price: body.price_cents,
    currency: body.currency_code,
    category: body.category,
    imageUrl: body.image_url,
    active: body.is_active,
  };
}

export const serviceRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/services",
    summary: "The tenant's services, by name",
    query: pageQuery.extend({
      category: z.string().optional(),
      is_active: queryFlag.optional(),
      search: z.string().optional(),
    }),
    operation: graphql(
      `query ListServices($first: Int, $skip: Int, $filter: AppointmentServiceFilter) {
        appointmentServices(first: $first, skip: $skip, filter: $filter) { totalCount nodes { ...AppointmentServiceFields } }
      }`,
      [ServiceFields],
    ),
    variables: ({ query }) => ({
      ...pageVariables(query),
      filter: { category: query.category, active: query.is_active, search: query.search },
    }),
    reply: listReply("services", serviceReply),
    present: ({ appointmentServices }, { query }) =>
      presentList("services", appointmentServices, query, presentService),
  }),
  route({
    method: "POST",
    path: "/api/v1/services",
    summary: "Add a service",
    body: serviceBody.extend({ name: z.string(), duration_minutes: z.number(), price_cents: z.number() }),
    example: { name: "Manicure", description: "Shape, buff and polish.", duration_minutes: 45, price_cents: 3500 },
    operation: graphql(
      `mutation CreateService($input: CreateAppointmentServiceInput!, $idempotencyKey: String!) {
        createAppointmentService(input: $input, idempotencyKey: $idempotencyKey) { ...AppointmentServiceFields }
      }`,
      [ServiceFields],
    ),
    variables: ({ body }) => ({
      input: {
        ...serviceInput(body),
        name: body.name,
        durationMinutes: body.duration_minutes,
        price: body.price_cents,
      },
    }),
    statuses: [201],
    reply: z.object({ service: serviceReply }),
    present: ({ createAppointmentService }) => ({ service: presentService(createAppointmentService) }),
  }),
  route({
    method: "PUT",
    path: "/api/v1/services/{id}",
    summary: "Change or retire a service; what is left out stays",
    body: serviceBody,
    example: { category: "nails" },
    operation: UpdateService,
    variables: ({ params, body }) => ({ id: params.id, input: serviceInput(body) }),
    reply: z.object({ service: serviceReply }),
    present: ({ updateAppointmentService }) => ({ service: presentService(updateAppointmentService) }),
  }),
];
