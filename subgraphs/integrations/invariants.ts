import { DAY, type Integrity, type Invariant, later, OutboxEvents, sql } from "#kernel";

/** Well inside the time for which finished deliveries are kept. */
const LOOK_BACK = 7 * DAY;

/**
 * Events beyond the cursor are still to be dispatched. What a webhook followed before its last change is not on
 * record, so events up to a minute after that are left out. Deliveries are matched by content, which needs no secret.
 */
const noEventLost: Invariant = {
  rule: "every event has a delivery for each webhook that follows it",
  violations: ({ now }) => sql`
    select format('webhook %s lacks %s of %s', id, topic, created_at) from (
      select webhooks.id, topic, outbox.created_at, payload
      from ${OutboxEvents.from} join integrations.webhooks using (tenant_id)
      where active and topic = any(events) and outbox.created_at > ${later(now, -LOOK_BACK)}
        and position > after_position and position <= (select position from integrations.webhook_cursor)
        and (updated_at = webhooks.created_at or outbox.created_at > updated_at + interval '1 minute')
      except all
      select webhook_id, event_type, (body::jsonb ->> 'created_at')::timestamptz, body::jsonb -> 'data'
      from integrations.webhook_deliveries where not simulated and created_at > ${later(now, -LOOK_BACK - DAY)}) as lost`,
};

export const integrity: Integrity = { invariants: [noEventLost] };
