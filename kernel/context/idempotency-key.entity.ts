import { column } from "../database/column";
import { defineTable } from "../database/table";

export const IdempotencyKeys = defineTable("kernel.idempotency_keys", {
  scope: column.text().primary(),
  tenantId: column.uuid().nullable(),
  inputHash: column.text(),
  attemptId: column.uuid().nullable(),
  result: column.text().nullable(),
  createdAt: column.datetime(),
});
