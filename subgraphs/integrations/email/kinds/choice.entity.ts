import { column, defineTable } from "#kernel";

/** A tenant's own words for a kind of e-mail. */
export const EmailWordings = defineTable("integrations.email_wordings", {
  tenantId: column.uuid().primary(),
  kind: column.text().primary(),
  language: column.text().primary(),
  subject: column.text(),
  body: column.text(),
});

/** The kinds that a tenant has switched off. */
export const InactiveEmailKinds = defineTable("integrations.inactive_email_kinds", {
  tenantId: column.uuid().primary(),
  kind: column.text().primary(),
});
