import { column } from "../database/column";
import { defineTable } from "../database/table";

/** A job's row stays until the job succeeds. */
export const OutboxJobs = defineTable("kernel.outbox_jobs", {
  id: column.uuid(),
  name: column.text(),
  payload: column.json<Readonly<Record<string, unknown>>>(),
  createdAt: column.datetime(),
  queuedAt: column.datetime().nullable().lazy(),
  /** Set once it has used up its tries. */
  failedAt: column.datetime().nullable(),
  lastError: column.text().nullable(),
});
