import { column, defineEnum, defineTable, type Loader, loaderById, type RowOf, type ValueOf } from "#kernel";

export const EmailStatus = defineEnum("EmailStatus", "Where an e-mail stands.", {
  queued: "Waiting for its first try, or for another.",
  sent: "The mail server took it.",
  failed: "The mail server refused it for good, or it ran out of tries.",
  withheld: "Not sent, because its mailbox had already had the day's most e-mails that cost nothing.",
});
export type EmailStatus = ValueOf<typeof EmailStatus>;

export const Emails = defineTable("integrations.emails", {
  id: column.uuid(),
  /** Null for the installation's own, such as sign-in codes. */
  tenantId: column.uuid().nullable(),
  /** Null for one that the first release wrote. */
  kind: column.text().nullable(),
  recipient: column.text(),
  subject: column.text(),
  /** E-mails carry codes and links, so their content is encrypted, and erased once it is sent. */
  sealedText: column.text().nullable(),
  /** Whose share of the mailbox's cap it uses. Null if it is not capped. */
  allowance: column.text().nullable(),
  status: column.text().$type<EmailStatus>(),
  tries: column.integer(),
  sentAt: column.datetime().nullable(),
  lastError: column.text().nullable(),
  createdAt: column.datetime(),
  ordinal: column.bigint().generated("by default as identity").lazy(),
});
export type Email = RowOf<typeof Emails>;

export const loadEmail: Loader<Email | null> = loaderById(Emails);
