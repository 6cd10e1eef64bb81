import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { dateTime, uuid } from "../shapes";
import { hoursReply, PeriodFields, presentHours } from "./value-shapes";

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

export const affectedBookings = z.array(z.object({ id: uuid }));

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
