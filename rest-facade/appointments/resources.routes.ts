import type { VariablesOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { uuid } from "../shapes";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { affectedBookings, presentResource, ResourceFields, resourceReply } from "./resource-shapes";
import { hoursBody } from "./value-shapes";

const resourceBody = z.object({
  name: z.string().nullish(),
  timezone: z.string().nullish(),
  service_ids: z.array(uuid).nullish(),
  hours: hoursBody.nullish(),
  is_active: z.boolean().nullish(),
});

const UpdateResource = graphql(
  `mutation UpdateResource($id: ID!, $input: UpdateAppointmentResourceInput!, $idempotencyKey: String!) {
    updateAppointmentResource(id: $id, input: $input, idempotencyKey: $idempotencyKey) {
      ...AppointmentResourceFields affectedAppointments(first: 200) { totalCount nodes { id } }
    }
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
    reply: listReply("resources", resourceReply),
    present: ({ appointmentResources }, { query }) =>
      presentList("resources", appointmentResources, query, presentResource),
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
    reply: z.object({
      resource: resourceReply,
      affected_bookings: affectedBookings.describe(
        "The first 200 bookings that it can no longer give. None is cancelled.",
      ),
      affected_count: z.int(),
    }),
    present: ({ updateAppointmentResource: { affectedAppointments, ...resource } }) => ({
      resource: presentResource(resource),
      affected_bookings: affectedAppointments?.nodes ?? [],
      affected_count: affectedAppointments?.totalCount ?? 0,
    }),
  }),
];
