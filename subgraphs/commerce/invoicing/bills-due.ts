import { column, defineTable, sql, type Transaction } from "#kernel";
import type { NewEntry } from "../../books/port";
import { isEarning } from "./posted-money";

/**
 * The orders, and lines with no order, whose revenue has changed since they were last invoiced. Each change adds a row of
 * its own, so one that commits while its subject is being invoiced is not lost.
 */
export const BillsDue = defineTable("commerce.bills_due", {
  number: column.bigint().generated("always as identity").primary(),
  subjectId: column.uuid(),
});

/** For the entries of one subject. This is all that a sale pays for its invoice: it takes no number and no lock. */
export function noteBillDue(tx: Transaction, entries: readonly NewEntry[]): void {
  const earned = entries.find(({ postings }) => postings.some(isEarning));
  // As SQL, because `tx.insert` would wait for the row's number.
  if (earned) tx.write(sql`insert into commerce.bills_due (subject_id) values (${earned.subjectId})`);
}
