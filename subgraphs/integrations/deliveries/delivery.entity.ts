import { column, defineEnum, defineTable, type RowOf, States, sql, type Transaction, type ValueOf } from "#kernel";

export const DeliveryStatus = defineEnum("WebhookDeliveryStatus", "Where a delivery stands.", {
  pending: "It is waiting for its first try, or its next.",
  delivered: "The receiver answered with a 2xx.",
  dead: "Every try failed. It can be replayed.",
});
export type DeliveryStatus = ValueOf<typeof DeliveryStatus>;

export const deliveryStates = new States<DeliveryStatus>("delivery", "DELIVERY_STATE", {
  pending: ["delivered", "dead"],
  delivered: ["pending"],
  dead: ["pending"],
});

export interface Attempt {
  /** An ISO instant. */
  readonly at: string;
  /** Release 0.1.0 did not keep it. */
  readonly url?: string;
  readonly responseStatus: number | null;
  /** Null if it succeeded. */
  readonly error: string | null;
  readonly milliseconds: number;
}

export const Deliveries = defineTable("integrations.webhook_deliveries", {
  id: column.uuid(),
  number: column.bigint().generated("always as identity"),
  tenantId: column.uuid(),
  webhookId: column.uuid(),
  eventId: column.text(),
  eventType: column.text(),
  /** Kept as text, so that every try sends the same bytes. */
  body: column.text(),
  simulated: column.boolean(),
  status: column.text().$type<DeliveryStatus>(),
  /** Since it was made or last replayed. */
  failures: column.integer(),
  attempts: column.json<Attempt[]>(),
  nextAttemptAt: column.datetime().nullable(),
  createdAt: column.datetime(),
});
export type Delivery = RowOf<typeof Deliveries>;

export interface AddressedEvent {
  readonly webhookIds: readonly string[];
  readonly tenantId: string;
  readonly eventId: string;
  readonly topic: string;
  readonly payload: object;
  readonly createdAt: Date;
  readonly simulated?: true;
}

function envelopeOf({ eventId, topic, payload, createdAt, simulated }: AddressedEvent): string {
  const { property_id = null } = Object(payload) as { property_id?: unknown };
  return JSON.stringify({
    id: eventId,
    type: topic,
    created_at: createdAt,
    property_id,
    test: simulated,
    data: payload,
  });
}

/** Adds deliveries that are due at once, numbered in the order given, and returns their ids. */
export async function addDeliveries(tx: Transaction, events: readonly AddressedEvent[]): Promise<string[]> {
  const now = tx.clock.now();
  // PostgreSQL makes each webhook's copy, so this process holds a body once however many webhooks get it.
  const records = events.map((event, place) => ({ ...event, place, payload: undefined, body: envelopeOf(event) }));
  const added = await tx.rows<{ id: string }>(sql`
    insert into integrations.webhook_deliveries (id, tenant_id, webhook_id, event_id, event_type, body, simulated, next_attempt_at, created_at)
    select gen_random_uuid(), "tenantId", unnest("webhookIds"), "eventId", topic, body, simulated is true, ${now}, ${now}
    from json_to_recordset(${JSON.stringify(records)})
      as given (place int, "tenantId" uuid, "webhookIds" uuid[], "eventId" text, topic text, body text, simulated boolean)
    order by place returning id`);
  return added.map(({ id }) => id);
}
