import { column, defineTable } from "#kernel";

/** Its one row says how far the outbox has been read for webhooks. */
export const WebhookCursor = defineTable("integrations.webhook_cursor", {
  onlyRow: column.boolean().primary(),
  position: column.bigint(),
});
