import type { z } from "zod";
import {
  calendarDate,
  defineInput,
  defineTopic,
  line,
  listOf,
  notFound,
  optional,
  sql,
  type Topic,
  type Transaction,
} from "#kernel";
import type { Dimensions, ManualLine, NewEntry, Posting } from "../../books/port";
import { chosenProperty } from "../properties/find-properties";
import { type Property, placeOf } from "../properties/property.entity";
import { decimalAmount, toMajor, toMinor } from "../shared/amounts";
import { today } from "../shared/dates";
import { isNamedBy, keyOf, rowById, selectRows } from "../shared/rows";
import { Accounts } from "./account.entity";
import { type EntrySource, type JournalEntry, JournalEntryViews } from "./journal.entity";

export const journalPosted: Topic<object> = defineTopic("journal.posted", {
  role: "manager",
  scope: "accounting.read",
});

export function debit({ code }: { code: string }, amount: number, dimensions?: Dimensions): Posting {
  return { code, amount, ...dimensions };
}

export function credit(account: { code: string }, amount: number, dimensions?: Dimensions): Posting {
  return debit(account, -amount, dimensions);
}

interface Heading extends Pick<NewEntry, "subjectId" | "key" | "memo"> {
  readonly source: EntrySource;
  /** Today, if left out. */
  readonly date?: string;
}

function announce(tx: Transaction, property: Property, entry: JournalEntry): JournalEntry {
  const { tenantId, date, memo, source, currency } = entry;
  tx.publish(journalPosted, tenantId, {
    id: entry.number,
    property_id: property.number,
    date,
    memo,
    source,
    currency,
    created_at: entry.createdAt,
    lines: entry.lines.map((own) => ({
      account_id: own.accountNumber,
      account_code: own.accountCode,
      account_name: own.accountName,
      debit: toMajor(own.debit, currency),
      credit: toMajor(own.credit, currency),
      memo: own.memo,
    })),
  });
  return entry;
}

/** Posts a money movement to the property's books. */
export async function postEntry(
  tx: Transaction,
  property: Property,
  { date = today(tx, property), ...heading }: Heading,
  postings: readonly Posting[],
): Promise<void> {
  const { currency } = property;
  for (const id of tx.ports.books.post(tx, placeOf(property), [{ ...heading, date, currency, postings }]))
    for (const entry of await selectRows(tx, JournalEntryViews, sql`entries.id = ${id}`)) announce(tx, property, entry);
}

const LineInput = defineInput(
  "HotelJournalLineInput",
  "One line. Give an account's id or its code, and a debit or a credit.",
  {
    accountId: optional(keyOf("the account")).describe("The account's id or number."),
    accountCode: optional(line(20)).describe("The account's code."),
    debit: optional(decimalAmount("")).describe('In major units, such as "120.50".'),
    credit: optional(decimalAmount("")).describe('In major units, such as "120.50".'),
    memo: optional(line(500)).describe("A note on this line."),
  },
);

export const ManualEntryInput = defineInput("HotelJournalEntryInput", "An entry made by hand.", {
  date: optional(calendarDate).describe(
    "The date it counts on, which must not be audited or locked; the first open day from today if left out.",
  ),
  memo: optional(line(500)).describe("What it is for."),
  lines: listOf(LineInput, 200).describe("Debits must equal credits."),
});
export type ManualEntryInput = z.output<typeof ManualEntryInput>;

export async function postManualEntry(
  tx: Transaction,
  propertyKey: string | undefined,
  { date, memo, lines: given }: ManualEntryInput,
): Promise<JournalEntry> {
  const property = await chosenProperty(tx, propertyKey);
  const { currency } = property;
  const accounts = await selectRows(tx, Accounts, sql`property_id = ${property.id}`);
  const lines = given.map(({ accountId, accountCode = "", ...own }, index): ManualLine => {
    const named = accountId ? accounts.find((row) => isNamedBy(row, accountId)) : { code: accountCode };
    if (!named) throw notFound("Account");
    return {
      accountCode: named.code,
      accountField: accountId ? "accountId" : "accountCode",
      debit: toMinor(own.debit ?? "0", currency, `input.lines.${index}.debit`),
      credit: toMinor(own.credit ?? "0", currency, `input.lines.${index}.credit`),
      memo: own.memo,
    };
  });
  const entry = { currency, today: today(tx, property), date, memo, lines };
  const id = await tx.ports.books.postByHand(tx, placeOf(property), entry);
  return announce(tx, property, await rowById(tx, JournalEntryViews, id));
}
