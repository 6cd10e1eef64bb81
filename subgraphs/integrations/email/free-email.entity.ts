import { column, defineTable } from "#kernel";

/** The e-mails that count towards a mailbox's cap on those that cost their sender nothing. */
export const FreeEmails = defineTable("integrations.free_emails", {
  emailId: column.uuid().primary(),
  mailbox: column.text(),
  allowance: column.text(),
  countedAt: column.datetime(),
});
