import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  calendarDate,
  defineInput,
  defineTopic,
  describeAmount,
  groupBy,
  invalidField,
  line,
  listOf,
  notFound,
  optional,
  sql,
  sumOf,
  type Topic,
  type Transaction,
} from "#kernel";
import { chosenProperty } from "../properties/find-properties";
import type { Property } from "../properties/property.entity";
import { decimalAmount, toMajor, toMinor } from "../shared/amounts";
import { today } from "../shared/dates";
import { isNamedBy, keyOf, rowById } from "../shared/rows";
import { Accounts, CHART } from "./account.entity";
import { type EntrySource, type JournalEntry, JournalEntryViews } from "./journal.entity";

export const journalPosted: Topic<object> = defineTopic("journal.posted", {
  role: "manager",
  scope: "accounting.read",
});

/** A debit if positive, a credit if negative. */
export interface Posting {
  readonly code: string;
  readonly amount: number;
  readonly memo?: string;
}

export function debit({ code }: { code: string }, amount: number): Posting {
  return { code, amount };
}

export function credit({ code }: { code: string }, amount: number): Posting {
  return { code, amount: -amount };
}

interface Heading {
  readonly source: EntrySource;
  readonly memo: string;
  /** Today, if left out. */
  readonly date?: string;
}

async function writeEntry(
  tx: Transaction,
  property: Property,
  { source, memo, date = today(tx, property) }: Heading,
  postings: readonly Posting[],
): Promise<JournalEntry> {
  const { tenantId, currency } = property;
  const id = randomUUID();
  await tx.rows(sql`
    with entry as (
      insert into stays.journal_entries (id, tenant_id, property_id, currency, date, memo, source, created_at)
      values (${id}, ${tenantId}, ${property.id}, ${currency}, ${date}, ${memo}, ${source}, ${tx.clock.now()}) returning *)
    insert into stays.journal_lines (tenant_id, property_id, entry_id, date, position, account_code, amount, memo)
    select entry.tenant_id, entry.property_id, entry.id, entry.date, given.*
    from entry, json_to_recordset(${JSON.stringify(postings.map((posting, position) => ({ ...posting, position })))})
      as given (position integer, code text, amount bigint, memo text)`);
  const entry = await rowById(tx, JournalEntryViews, id);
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

/** Posts a money movement, with one line for each account and side. The database refuses one that does not balance. */
export async function postEntry(
  tx: Transaction,
  property: Property,
  heading: Heading,
  postings: readonly Posting[],
): Promise<void> {
  const sides = groupBy(
    postings.filter(({ amount }) => amount !== 0),
    ({ code, amount }) => `${code} ${amount > 0}`,
  );
  const merged = [...sides.values()].map((same) => ({
    code: String(same[0]?.code),
    amount: sumOf(same, ({ amount }) => amount),
  }));
  if (merged.length > 0) await writeEntry(tx, property, heading, merged);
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
  date: optional(calendarDate).describe("The date it counts on; today if left out."),
  memo: optional(line(500)).describe("What it is for."),
  lines: listOf(LineInput, 200).describe("Debits must equal credits."),
});
export type ManualEntryInput = z.output<typeof ManualEntryInput>;

/** These always equal the open folios, so only a folio may move them. */
const FOLIO_ACCOUNTS: readonly string[] = [CHART.guests.code, CHART.deposits.code];

export async function postManualEntry(
  tx: Transaction,
  propertyKey: string | undefined,
  { date, memo = "Manual entry", lines }: ManualEntryInput,
): Promise<JournalEntry> {
  const property = await chosenProperty(tx, propertyKey);
  const accounts = await tx.find(Accounts, { propertyId: property.id });
  const postings = lines.map(({ accountId, accountCode, ...given }, index) => {
    const path = `input.lines.${index}`;
    const account = accounts.find((row) => (accountId ? isNamedBy(row, accountId) : row.code === accountCode));
    if (!account)
      throw accountId ? notFound("Account") : invalidField(`${path}.accountCode`, "must be the code of an account");
    const field = `${path}.${accountId ? "accountId" : "accountCode"}`;
    if (!account.active) throw invalidField(field, "is a closed account");
    if (FOLIO_ACCOUNTS.includes(account.code))
      throw invalidField(field, "is kept by the folios; post to a folio instead");
    const debited = toMinor(given.debit ?? "0", property.currency, `${path}.debit`);
    const credited = toMinor(given.credit ?? "0", property.currency, `${path}.credit`);
    if (debited > 0 === credited > 0) throw invalidField(path, "must have either a debit or a credit");
    return { code: account.code, amount: debited - credited, memo: given.memo };
  });
  const excess = sumOf(postings, ({ amount }) => amount);
  if (excess !== 0)
    throw invalidField(
      "input.lines",
      `must balance, but debits and credits differ by ${describeAmount(Math.abs(excess), property.currency)}`,
    );
  return writeEntry(tx, property, { source: "manual", memo, date }, postings);
}
