import {
  column,
  defineEnum,
  defineTable,
  type GraphEnum,
  type Loader,
  loaderById,
  loaderByParent,
  type RowOf,
  sql,
} from "#kernel";
import type { JournalSource, Measure } from "../port";

export const EntrySource: GraphEnum<JournalSource> = defineEnum("JournalSource", "What made a journal entry.", {
  sale: "A confirmed sale, with its fee and its levies.",
  payment: "Money that came in.",
  refund: "A sale that was reversed, or money that went back.",
  dispute: "A dispute that was opened, won or lost.",
  folio: "A charge, payment or transfer on a guest's folio.",
  pos: "A POS order that was paid on the spot.",
  receivable: "The settling of a city-ledger invoice.",
  payable: "A supplier's or a channel's bill.",
  manual: "A person.",
});

export const JournalEntries = defineTable("books.journal_entries", {
  id: column.uuid(),
  number: column.bigint().generated("by default as identity"),
  tenantId: column.uuid(),
  propertyId: column.uuid().nullable(),
  currency: column.text(),
  date: column.date(),
  memo: column.text(),
  source: column.text().$type<JournalSource>(),
  /** With `sourceKey`, null on a manual entry and on one of release 0.1.0. */
  subjectId: column.uuid().nullable(),
  sourceKey: column.text().nullable(),
  createdAt: column.datetime(),
});
export type JournalEntry = RowOf<typeof JournalEntries>;

/** A line repeats what reports need of its entry. One of release 0.1.0 does not, so reports read `books.postings`. */
export const JournalLines = defineTable("books.journal_lines", {
  id: column.uuid().lazy(),
  entryId: column.uuid().primary(),
  position: column.integer().primary(),
  tenantId: column.uuid(),
  propertyId: column.uuid().nullable(),
  date: column.date(),
  accountCode: column.text(),
  /** A debit is positive, and a credit negative. */
  amount: column.bigint(),
  memo: column.text().nullable(),
  currency: column.text().nullable(),
  source: column.text().$type<JournalSource>().nullable(),
  measure: column.text().$type<Measure>().nullable(),
  lineId: column.uuid().nullable(),
  kind: column.text().nullable(),
  productId: column.uuid().nullable(),
  levyName: column.text().nullable(),
  levyBasisPoints: column.integer().nullable(),
  levyBase: column.bigint().nullable(),
  method: column.text().nullable(),
  provider: column.text().nullable(),
});
export type JournalLine = RowOf<typeof JournalLines>;

export const loadEntry: Loader<JournalEntry | null> = loaderById(JournalEntries);
export const loadLines: Loader<readonly JournalLine[]> = loaderByParent(JournalLines, "entryId", sql`position`);
