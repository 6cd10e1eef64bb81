import { column, defineTable, type Loader, loaderById, type RowOf } from "#kernel";

export const Emails = defineTable("integrations.emails", {
  id: column.uuid(),
  /** Null for the installation's own letters, such as sign-in codes. */
  tenantId: column.uuid().nullable(),
  /** Null for one that the first release wrote. */
  kind: column.text().nullable(),
  recipient: column.text(),
  subject: column.text(),
  /** Letters carry codes and links, so the text is encrypted, and erased once it is sent. */
  sealedText: column.text().nullable(),
  sentAt: column.datetime().nullable(),
  lastError: column.text().nullable(),
  createdAt: column.datetime(),
});
export type Email = RowOf<typeof Emails>;

export const loadEmail: Loader<Email | null> = loaderById(Emails);
