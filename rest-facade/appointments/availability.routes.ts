import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { dateTime, lower, uuid } from "../shapes";
import { dayQuery } from "./query-shapes";
import { EXAMPLE_ID, hoursReply, PeriodFields, presentHours } from "./value-shapes";

export const availabilityRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/availability",
    summary: "A service's slots, free and taken",
    selectedBy: "service_id",
    query: z.object({
      service_id: uuid.meta({ examples: [EXAMPLE_ID] }),
      resource_id: uuid.optional(),
      start_date: dayQuery("2040-07-02"),
      end_date: dayQuery("2040-07-08"),
      timezone: z.string().optional().describe("The IANA zone that the days are in; the tenant's by default."),
    }),
    operation: graphql(
      `query ListSlots($input: AppointmentSlotSearchInput!) {
        appointmentAvailability(input: $input) {
          service { id } timezone hoursTimezone hours { ...WeeklyPeriodFields }
          slots { resource { id } startsAt endsAt available obstacle }
        }
      }`,
      [PeriodFields],
    ),
    variables: ({ query }) => ({
      input: {
        serviceId: query.service_id,
        resourceId: query.resource_id,
        from: query.start_date,
        to: query.end_date,
        timezone: query.timezone,
      },
    }),
    reply: z.object({
      slots: z.array(
        z.object({
          resource_id: uuid,
          service_id: uuid,
          start_at: dateTime,
          end_at: dateTime,
          is_available: z.boolean(),
          reason: z.string().optional().describe("`booked`, `full`, `break`, `time_off` or `past`."),
        }),
      ),
      timezone: z.string(),
      business_hours: z.object({ timezone: z.string(), hours: hoursReply }),
    }),
    present: ({ appointmentAvailability: { service, slots, timezone, hours, hoursTimezone } }) => ({
      slots: slots.map((slot) => ({
        resource_id: slot.resource.id,
        service_id: service.id,
        start_at: slot.startsAt,
        end_at: slot.endsAt,
        is_available: slot.available,
        reason: slot.obstacle ? lower(slot.obstacle) : undefined,
      })),
      timezone,
      business_hours: { timezone: hoursTimezone, hours: presentHours(hours) },
    }),
  }),
];
