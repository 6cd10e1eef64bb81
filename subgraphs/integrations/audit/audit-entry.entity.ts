import { column, defineEnum, defineTable, type RowOf, type ValueOf } from "#kernel";

export const AuditTokenKind = defineEnum("AuditTokenKind", "How a caller proved who they are.", {
  sign_in: "They had signed in to Foyer.",
  access_token: "With a personal access token.",
  oauth_client: "With a token of an OAuth client.",
  outside_issuer: "With a JWT of an outside issuer.",
});
export type AuditTokenKind = ValueOf<typeof AuditTokenKind>;

export const AuditEntries = defineTable("integrations.audit_entries", {
  id: column.uuid(),
  /** Orders the entries of one instant. */
  number: column.bigint().generated("always as identity"),
  /** Null for a platform admin who named no tenant. */
  tenantId: column.uuid().nullable(),
  requestId: column.text(),
  tokenId: column.text(),
  userId: column.uuid().nullable(),
  /** These three are copies, since an entry outlives its user and token. Null in the entries of 0.1.0. */
  userEmail: column.text().nullable(),
  tokenKind: column.text().$type<AuditTokenKind>().nullable(),
  tokenName: column.text().nullable(),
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
