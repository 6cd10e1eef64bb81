import { column, defineEnum, defineView, type RowOf, sql, type ValueOf, withJoins } from "#kernel";
import { pricedColumns } from "../shared/rows";

export const EntrySource = defineEnum("HotelJournalSource", "What made a journal entry.", {
  folio: "A charge, payment or transfer on a guest's folio.",
  pos: "A POS order that was paid on the spot.",
  receivable: "The settling of a city-ledger invoice.",
  payable: "A supplier's or a channel's bill.",
  manual: "A person.",
});
export type EntrySource = ValueOf<typeof EntrySource>;

const JournalEntries = defineView("books.entries", {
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

/** An automatic entry shows one line for each account and side, however many the ledger keeps apart for reports. */
export const JournalEntryViews = withJoins<RowOf<typeof JournalEntries>, { lines: JournalLine[] }>(
  JournalEntries,
  sql``,
  {
    lines: sql`(
    select json_agg(json_build_object(
      'accountNumber', accounts.number, 'accountCode', code, 'accountName', name, 'currency', entries.currency,
      'debit', greatest(amount, 0), 'credit', greatest(-amount, 0), 'amount', amount, 'memo', lines.memo) order by position)
    from (
      select account_code, memo, sum(amount)::bigint as amount, min(position) as position from books.postings where entry_id = entries.id
      group by account_code, memo, amount > 0, case when entries.source = 'manual' then position end) as lines
    join books.property_accounts as accounts on (accounts.property_id, code) = (entries.property_id, account_code))`,
  },
);
export type JournalEntry = RowOf<typeof JournalEntryViews>;
