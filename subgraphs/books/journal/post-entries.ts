import { randomUUID } from "node:crypto";
import { defineTopic, describeAmount, sql, sumOf, type Topic, type Transaction } from "#kernel";
import type { BooksId, JournalSource, NewEntry, Posting } from "../port";
import { bySide } from "./postings";

interface PostedEntry {
  readonly entryId: string;
  readonly number: number;
  readonly date: string;
  readonly source: JournalSource;
  readonly subjectId: string | null;
  /** The sum of its debits. */
  readonly total: number;
  readonly currency: string;
}

export const entryPosted: Topic<PostedEntry> = defineTopic("ledger.entry_posted", {
  role: "manager",
  scope: "accounting.read",
  tell: ({ entryId, source, total, currency }) => ({
    summary: `Journal entry posted (${source}): ${describeAmount(total, currency)}`,
    subject: { type: "JournalEntry", id: entryId },
  }),
});

export interface WrittenEntry
  extends Omit<NewEntry, "subjectId" | "key">,
    Partial<Pick<NewEntry, "subjectId" | "key">> {
  readonly id: string;
  readonly postings: readonly (Posting & { readonly memo?: string })[];
}

/** The one way into the journal. The database refuses an entry that does not balance. */
export function writeEntries(
  tx: Transaction,
  { tenantId, propertyId }: BooksId,
  entries: readonly WrittenEntry[],
  quietly = false,
): void {
  const headings = entries.map(({ postings, ...heading }) => ({
    ...heading,
    total: sumOf(postings, ({ amount }) => Math.max(0, amount)),
  }));
  const lines = entries.flatMap(({ id, postings }) => postings.map((own, position) => ({ ...own, id, position })));
  // The event is written here too, since only the database knows the entry's number and date, and whether it is a repeat.
  tx.write(sql`
    with headings as (
      select * from json_to_recordset(${JSON.stringify(headings)})
        as given (id uuid, "subjectId" uuid, key text, source text, memo text, currency text, date date, total bigint)),
    entries as (
      insert into books.journal_entries (id, tenant_id, property_id, currency, date, memo, source, subject_id, source_key, created_at)
      select id, ${tenantId}, ${propertyId}, currency, greatest(date, (select books.first_open_day(${tenantId}, ${propertyId}))),
        memo, source, "subjectId", key, ${tx.clock.now()} from headings
      on conflict (subject_id, source_key) where subject_id is not null do nothing returning *),
    lines as (
      insert into books.journal_lines (entry_id, tenant_id, property_id, date, currency, source, position, account_code, amount,
        memo, measure, line_id, kind, product_id, levy_name, levy_basis_points, levy_base, method, provider)
      select id, tenant_id, property_id, date, currency, source, position, code, amount,
        given.memo, measure, "lineId", kind, "productId", "levyName", "levyBasisPoints", "levyBase", method, provider
      from entries join json_to_recordset(${JSON.stringify(lines)}) as given (
        id uuid, position integer, code text, amount bigint, memo text, measure text, "lineId" uuid, kind text, "productId" uuid,
        "levyName" text, "levyBasisPoints" integer, "levyBase" bigint, method text, provider text) using (id))
    insert into kernel.outbox (topic, tenant_id, created_at, payload)
    select ${entryPosted.name}, tenant_id, created_at, jsonb_build_object('entryId', id, 'number', number, 'date', entries.date,
      'source', entries.source, 'subjectId', subject_id, 'total', total, 'currency', entries.currency)
    from entries join headings using (id) where ${propertyId === null && !quietly} order by number`);
}

export function postEntries(
  tx: Transaction,
  books: BooksId,
  given: readonly NewEntry[],
  { quietly = false } = {},
): string[] {
  const entries = given
    .map((entry) => ({ ...entry, id: randomUUID(), postings: bySide(entry.postings) }))
    .filter(({ postings }) => postings.length > 0);
  if (entries.length > 0) writeEntries(tx, books, entries, quietly);
  return entries.map(({ id }) => id);
}
