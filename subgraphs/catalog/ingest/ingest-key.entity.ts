import { column, defineTable } from "#kernel";

/** The idempotency keys that senders have used, each with the event that it made. */
export const IngestKeys = defineTable("catalog.ingest_keys", {
  id: column.uuid(),
  tenantId: column.uuid(),
  digest: column.text(),
  eventId: column.uuid(),
  expiresAt: column.datetime(),
});
