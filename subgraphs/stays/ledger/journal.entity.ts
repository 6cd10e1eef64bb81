import { column, defineEnum, defineTable, type RowOf, sql, type ValueOf, withJoins } from "#kernel";
import { pricedColumns } from "../shared/rows";

export const EntrySource = defineEnum("HotelJournalSource", "What made a journal entry.", {
  folio: "A charge, payment or transfer on a guest's folio.",
  pos: "A POS order that was paid on the spot.",
  receivable: "The settling of a city-ledger invoice.",
  payable: "A supplier's or a channel's bill.",
  manual: "A person.",
});
export type EntrySource = ValueOf<typeof EntrySource>;

export const JournalEntries = defineTable("stays.journal_entries", {
  ...pricedColumns,
  date: column.date(),
  memo: column.text(),
  source: column.text().$type<EntrySource>(),
  createdAt: column.datetime(),
});

interface JournalLine {
  readonly accountNumber: number;
  readonly accountCode: string;
  readonly accountName: string;
  readonly currency: string;
  readonly debit: number;
  readonly credit: number;
  readonly amount: number;
  readonly memo: string | null;
}

export const JournalEntryViews = withJoins<RowOf<typeof JournalEntries>, { lines: JournalLine[] }>(
  JournalEntries,
  sql``,
  {
    lines: sql`(
    select json_agg(json_build_object(
      'accountNumber', accounts.number, 'accountCode', code, 'accountName', name, 'currency', journal_entries.currency,
      'debit', greatest(amount, 0), 'credit', greatest(-amount, 0), 'amount', amount, 'memo', lines.memo) order by position)
    from stays.journal_lines as lines join stays.accounts on (accounts.property_id, code) = (lines.property_id, account_code)
    where entry_id = journal_entries.id)`,
  },
);
export type JournalEntry = RowOf<typeof JournalEntryViews>;
