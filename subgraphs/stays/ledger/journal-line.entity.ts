import { column, defineTable } from "#kernel";

/** A debit is positive, and a credit negative. */
export const JournalLines = defineTable("stays.journal_lines", {
  id: column.uuid(),
  tenantId: column.uuid(),
  propertyId: column.uuid(),
  entryId: column.uuid(),
  position: column.integer(),
  date: column.date(),
  accountCode: column.text(),
  amount: column.bigint(),
  memo: column.text().nullable(),
});
