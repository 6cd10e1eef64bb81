import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { date, dateTime, lower, uuid } from "../shapes";
import { freeForm, fromCustomValues } from "./value-shapes";

export const SEGMENTS = ["new", "returning", "lapsed"] as const;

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
