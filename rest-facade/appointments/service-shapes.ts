import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { dateTime, uuid } from "../shapes";

export const ServiceFields = graphql(`fragment AppointmentServiceFields on AppointmentService {
    id tenantId name description durationMinutes price { amount currency } category active imageUrl createdAt updatedAt
  }`);

export const serviceReply = z
  .object({
    id: uuid,
    tenant_id: uuid,
    name: z.string(),
    description: z.string(),
    duration_minutes: z.int(),
    price_cents: z.int(),
    currency_code: z.string(),
    category: z.string().optional(),
    is_active: z.boolean(),
    image_url: z.string().optional(),
    created_at: dateTime,
    updated_at: dateTime,
  })
  .meta({ id: "AppointmentsService" });

export function presentService(service: ResultOf<typeof ServiceFields>): z.input<typeof serviceReply> {
  return {
    id: service.id,
    tenant_id: service.tenantId,
    name: service.name,
    description: service.description,
    duration_minutes: service.durationMinutes,
    price_cents: service.price.amount,
    currency_code: service.price.currency,
    category: service.category ?? undefined,
    is_active: service.active,
    image_url: service.imageUrl ?? undefined,
    created_at: service.createdAt,
    updated_at: service.updatedAt,
  };
}
