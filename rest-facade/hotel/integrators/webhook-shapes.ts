import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../../operation";
import { dateTime, lower } from "../../shapes";

export const DELIVERY_STATUSES = ["pending", "delivered", "dead"] as const;

export const WebhookFields = graphql(
  `fragment Webhook on Webhook { id: number url description events active createdAt updatedAt }`,
);

export const webhookReply = z
  .object({
    id: z.int(),
    url: z.string(),
    description: z.string().nullable(),
    events: z.array(z.string()),
    active: z.boolean(),
    created_at: dateTime,
    updated_at: dateTime,
  })
  .meta({ id: "HotelWebhook" });

export const DeliveryFields = graphql(`fragment WebhookDelivery on WebhookDelivery {
  number webhook { number } eventId eventType simulated status nextAttemptAt createdAt
  attempts { at url responseStatus error milliseconds }
}`);

const outcome = { url: z.string().nullable(), response_status: z.int().nullable(), error: z.string().nullable() };

export const deliveryReply = z
  .object({
    id: z.int(),
    webhook_id: z.int(),
    event_id: z.string(),
    event: z.string(),
    test: z.boolean(),
    status: z.enum(DELIVERY_STATUSES),
    attempts: z.int(),
    ...outcome,
    history: z.array(z.object({ at: dateTime, ...outcome, duration_ms: z.int() })),
    next_attempt_at: dateTime.nullable(),
    created_at: dateTime,
  })
  .meta({ id: "HotelWebhookDelivery" });

export function presentDelivery(delivery: ResultOf<typeof DeliveryFields>): z.input<typeof deliveryReply> {
  const history = delivery.attempts.map(({ at, url, responseStatus, error, milliseconds }) => ({
    at,
    url,
    response_status: responseStatus,
    error,
    duration_ms: milliseconds,
  }));
  return {
    id: delivery.number,
    webhook_id: delivery.webhook.number,
    event_id: delivery.eventId,
    event: delivery.eventType,
    test: delivery.simulated,
    status: lower(delivery.status),
    attempts: history.length,
    url: history.at(-1)?.url ?? null,
    response_status: history.at(-1)?.response_status ?? null,
    error: history.at(-1)?.error ?? null,
    history,
    next_attempt_at: delivery.nextAttemptAt,
    created_at: delivery.createdAt,
  };
}
