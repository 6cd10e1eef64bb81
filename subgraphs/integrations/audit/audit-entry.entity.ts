import { column, defineTable, type RowOf } from "#kernel";

export const AuditEntries = defineTable("integrations.audit_entries", {
  id: column.uuid(),
  /** Orders the entries of one instant. */
  number: column.bigint(),
  /** Null for a platform admin who named no tenant. */
  tenantId: column.uuid().nullable(),
  requestId: column.text(),
  tokenId: column.text(),
  userId: column.uuid().nullable(),
  operation: column.text(),
  method: column.text().nullable(),
  path: column.text().nullable(),
  bodyHash: column.text().nullable(),
  errorCode: column.text().nullable(),
  responseStatus: column.integer().nullable(),
  financial: column.boolean(),
  createdAt: column.datetime(),
});
export type AuditEntry = RowOf<typeof AuditEntries>;
