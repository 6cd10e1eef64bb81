import sql from "sql-template-tag";
import { column } from "../database/column";
import { defineTable, type RowOf, type Source } from "../database/table";

export const Outbox = defineTable("kernel.outbox", {
  id: column.bigint().generated("always as identity").lazy(),
  /** Rises in commit order, so a reader that follows it skips nothing. Null until just after the commit. */
  position: column.bigint().nullable(),
  topic: column.text(),
  tenantId: column.uuid().nullable(),
  payload: column.json<object>(),
  createdAt: column.datetime(),
});
export type OutboxEvent = RowOf<typeof Outbox> & { readonly position: number };

/** Committed events that have their position, for readers that keep a cursor of their own. */
export const OutboxEvents: Source<OutboxEvent> = {
  columns: Outbox.columns,
  column: Outbox.column,
  from: sql`(select * from kernel.outbox where position is not null) as outbox`,
};
