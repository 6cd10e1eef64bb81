import { column, defineEnum, defineTable, type RowOf, type ValueOf } from "#kernel";

export const AuditAction = defineEnum("AuditAction", "What happened to a thing.", {
  created: "It was made.",
  updated: "Some of its fields were changed.",
  deleted: "It was removed, or went with something that was.",
});
export type AuditAction = ValueOf<typeof AuditAction>;

/** An `amount` is money where its row has a currency. A `nested` value is JSON or an array. */
export type FieldKind = "text" | "number" | "amount" | "flag" | "date" | "instant" | "nested" | "secret";

export interface StoredField {
  readonly kind: FieldKind;
  readonly before?: unknown;
  readonly after?: unknown;
}

/** Written only by the trigger that `watchTables` installs. */
export const AuditChanges = defineTable("integrations.audit_changes", {
  number: column.bigint().generated("always as identity").primary(),
  entryId: column.uuid(),
  tenantId: column.uuid(),
  action: column.text().$type<AuditAction>(),
  subjectType: column.text(),
  subjectId: column.text(),
  /** The subject's id, and those of what it belongs to. */
  historyOf: column.array<string>(),
  label: column.text().nullable(),
  currency: column.text().nullable(),
  /** By column name. */
  fields: column.json<Record<string, StoredField>>(),
});
export type AuditChange = RowOf<typeof AuditChanges>;
