import type { ResultOf, VariablesOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { dateTime, uuid } from "../shapes";
import { pageQuery, pageVariables, pagination, presentPagination } from "./lists";
import { hoursBody, hoursReply, PeriodFields, presentHours } from "./value-shapes";

export const ResourceFields = graphql(
  `fragment AppointmentResourceFields on AppointmentResource {
    id tenantId name timezone serviceIds hours { ...WeeklyPeriodFields } active createdAt updatedAt
  }`,
  [PeriodFields],
);

export const resourceReply = z
  .object({
    id: uuid,
    tenant_id: uuid,
    name: z.string(),
    timezone: z.string(),
    service_ids: z.array(uuid).optional().describe("Absent if it gives every service."),
    hours: hoursReply,
    is_active: z.boolean(),
    created_at: dateTime,
    updated_at: dateTime,
  })
  .meta({ id: "AppointmentsResource" });

export function presentResource(resource: ResultOf<typeof ResourceFields>): z.input<typeof resourceReply> {
  return {
    id: resource.id,
    tenant_id: resource.tenantId,
    name: resource.name,
    timezone: resource.timezone,
    service_ids: resource.serviceIds ?? undefined,
    hours: presentHours(resource.hours),
    is_active: resource.active,
    created_at: resource.createdAt,
    updated_at: resource.updatedAt,
  };
}

const resourceBody = z.object({
  name: z.string().nullish(),
  timezone: z.string().nullish(),
  service_ids: z.array(uuid).nullish(),
  hours: hoursBody.nullish(),
  is_active: z.boolean().nullish(),
});

const UpdateResource = graphql(
  `mutation UpdateResource($id: ID!, $input: UpdateAppointmentResourceInput!, $idempotencyKey: String!) {
    updateAppointmentResource(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...AppointmentResourceFields }
  }`,
  [ResourceFields],
);

function resourceInput({
  service_ids,
  is_active,
  ...plain
}: z.output<typeof resourceBody>): VariablesOf<typeof UpdateResource>["input"] {
  return { ...plain, serviceIds: service_ids, active: is_active };
}

export const resourceRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/resources",
    summary: "The tenant's people, rooms and machines, by name",
    query: pageQuery,
    operation: graphql(
      `query ListResources($first: Int, $skip: Int) {
        appointmentResources(first: $first, skip: $skip) { totalCount nodes { ...AppointmentResourceFields } }
      }`,
      [ResourceFields],
    ),
    variables: ({ query }) => pageVariables(query),
    reply: z.object({ resources: z.array(resourceReply), pagination }),
    present: ({ appointmentResources: page }, { query }) => ({
      resources: page.nodes.map(presentResource),
      pagination: presentPagination(query, page.totalCount),
    }),
  }),
  route({
    method: "POST",
    path: "/api/v1/resources",
    summary: "Add a resource, with the tenant's zone and hours and all services unless it names its own",
    body: resourceBody.extend({ name: z.string() }),
    example: { name: "Ayu", hours: { saturday: { open: "10:00", close: "16:00", is_closed: false } } },
    operation: graphql(
      `mutation CreateResource($input: CreateAppointmentResourceInput!, $idempotencyKey: String!) {
        createAppointmentResource(input: $input, idempotencyKey: $idempotencyKey) { ...AppointmentResourceFields }
      }`,
      [ResourceFields],
    ),
    variables: ({ body }) => ({ input: { ...resourceInput(body), name: body.name } }),
    statuses: [201],
    reply: z.object({ resource: resourceReply }),
    present: ({ createAppointmentResource }) => ({ resource: presentResource(createAppointmentResource) }),
  }),
  route({
    method: "PUT",
    path: "/api/v1/resources/{id}",
    summary: "Change or retire a resource; what is left out stays, and null restores a default",
    body: resourceBody,
    example: { name: "Ayu Pratiwi" },
    operation: UpdateResource,
    variables: ({ params, body }) => ({ id: params.id, input: resourceInput(body) }),
    reply: z.object({ resource: resourceReply }),
    present: ({ updateAppointmentResource }) => ({ resource: presentResource(updateAppointmentResource) }),
  }),
];
