import { andBetween, type DateRange, defineCsv, type Source, type Sql, sql } from "#kernel";
import { type Account, Accounts } from "../ledger/account.entity";
import { type JournalEntry, JournalEntryViews } from "../ledger/journal.entity";
import { listRows } from "../shared/lists";
import type { Placed } from "../shared/rows";

/** A tenant with no property gets only the headings. */
interface OfProperty {
  readonly propertyId: string | null;
}

function inProperty(source: Source<Placed>, { propertyId }: OfProperty): Sql {
  return sql`${source.column("propertyId")} = ${propertyId}`;
}

export const accountsCsv = defineCsv<OfProperty, Account>({
  name: "hotel-accounts",
  columns: () => ["id", "code", "name", "type", "active"],
  read: (ctx, request, page) =>
    listRows(ctx, Accounts, inProperty(Accounts, request), page, { sort: { code: "text" } }),
  rowsOf: ({ number, code, name, type, active }) => [[number, code, name, type, active]],
});

export const journalCsv = defineCsv<OfProperty & DateRange, JournalEntry>({
  name: "hotel-journal",
  columns: () =>
    "entry_id date source memo account_code account_name line_memo debit credit amount currency".split(" "),
  read(ctx, request, page) {
    const where = sql`${inProperty(JournalEntryViews, request)} ${andBetween(sql`date`, request.from, request.to)}`;
    return listRows(ctx, JournalEntryViews, where, page, { sort: { date: "date", number: "bigint" } });
  },
  rowsOf: ({ number, date, source, memo, currency, lines }) =>
    lines.map((line) => [
      number,
      date,
      source,
      memo,
      line.accountCode,
      line.accountName,
      line.memo,
      ...[line.debit, line.credit, line.amount].map((amount) => ({ amount, currency })),
      currency,
    ]),
});
