import { randomUUID } from "node:crypto";
import { describeAmount, invalidField, sumOf, type Transaction } from "#kernel";
import { listAccounts } from "../accounts/chart";
import { requireOpenDay } from "../periods/close-books";
import type { BooksId, ManualEntry } from "../port";
import { writeEntries } from "./post-entries";

export async function postByHand(
  tx: Transaction,
  books: BooksId,
  { currency, today, date, memo = "Manual entry", lines }: ManualEntry,
): Promise<string> {
  const accounts = await listAccounts(tx, books);
  const postings = lines.map(({ accountCode, accountField = "accountCode", debit, credit, memo: note }, index) => {
    const [path, account] = [`input.lines.${index}`, accounts.find(({ code }) => code === accountCode)];
    const field = `${path}.${accountField}`;
    if (!account) throw invalidField(field, "must be the code of an account");
    if (!account.active) throw invalidField(field, "is a closed account");
    if (account.keptBy) throw invalidField(field, `is kept by ${account.keptBy}`);
    if (debit > 0 === credit > 0) throw invalidField(path, "must have either a debit or a credit");
    return { code: accountCode, amount: debit - credit, memo: note };
  });
  const excess = sumOf(postings, ({ amount }) => amount);
  if (excess !== 0)
    throw invalidField(
      "input.lines",
      `must balance, but debits and credits differ by ${describeAmount(Math.abs(excess), currency)}`,
    );
  if (date !== undefined) await requireOpenDay(tx, books, date);
  const id = randomUUID();
  writeEntries(tx, books, [{ id, source: "manual", memo, currency, date: date ?? today, postings }]);
  return id;
}
