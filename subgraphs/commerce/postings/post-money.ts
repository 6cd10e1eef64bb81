// Commerce's one way into the ledger. It posts whatever an order's records say and the ledger does not yet have, so a sale,
// a refund and the job for past orders all post alike, and a repeat posts nothing.

import { type Context, dateIn, kindsWithBooks, sql, type Transaction } from "#kernel";
import type { NewEntry, Posting } from "../../books/port";
import type { Subject } from "../balances/find-balance";
import { recordsOfSubject } from "../balances/find-balance";
import type { MoneyRecords } from "../balances/line-money";
import { Disputes } from "../disputes/dispute.entity";
import { noteBillDue } from "../invoicing/bills-due";
import { orderReference } from "../orders/order-reference";
import { movementsToPost, type Records } from "./movements";
import { positionOf } from "./position";

interface Posted {
  readonly keys: readonly string[];
  readonly postings: readonly Posting[];
}

export async function zoneOf(ctx: Context, tenantId: string): Promise<string> {
  return (await ctx.ports.tenants.find(ctx, tenantId))?.timezone ?? "UTC";
}

function entriesFor(ctx: Context, records: Records, posted: Posted, zone: string, changeId?: string): NewEntry[] {
  const { books } = ctx.ports;
  const { order, lines, payments } = records;
  const [subject, currency] = [order ?? lines[0], payments[0]?.currency];
  if (!subject || !currency) return [];
  const name = order ? `Order ${orderReference(order)}` : lines[0]?.description;
  const due = movementsToPost(records, posted.keys, ctx.clock.now(), changeId);
  let before = posted.postings;
  return due.map(({ key, source, what, at }, index) => {
    const after = positionOf(books, records, new Set(due.slice(index + 1).map((later) => later.key)));
    const postings = books.difference(after, before);
    before = after;
    return { subjectId: subject.id, key, source, memo: `${name}: ${what}`, currency, date: dateIn(at, zone), postings };
  });
}

function post(tx: Transaction, tenantId: string, entries: readonly NewEntry[], isPast: boolean): void {
  tx.ports.books.post(tx, { tenantId, propertyId: null }, entries, { quietly: isPast });
  if (!isPast) noteBillDue(tx, entries);
}

/** For an order that one payment has just confirmed. It has nothing else to read, so posting costs no round trip. */
export function postFirstPayment(tx: Transaction, tenantId: string, sold: MoneyRecords, zone: string): void {
  const records = { ...sold, disputes: [], kindsWithBooks: kindsWithBooks(tx.services.modules.installed) };
  post(tx, tenantId, entriesFor(tx, records, { keys: [], postings: [] }, zone), false);
}

async function readPosted(ctx: Context, subjectId: string): Promise<Posted> {
  const rows = await ctx.rows<Posting & { key: string }>(sql`
    select source_key as key, account_code as code, amount, measure, line_id as "lineId", kind, product_id as "productId",
      levy_name as "levyName", levy_basis_points as "levyBasisPoints", levy_base as "levyBase", method, provider
    from books.entries join books.postings on entry_id = entries.id
    where subject_id = ${subjectId} and entries.property_id is null`);
  return { keys: [...new Set(rows.map(({ key }) => key))], postings: rows.map(({ key: _key, ...posting }) => posting) };
}

async function readRecords(ctx: Context, subject: Subject): Promise<Records | null> {
  const records = await recordsOfSubject(ctx, subject);
  if (!records) return null;
  const disputes = await ctx.find(Disputes, { paymentId: { $in: records.payments.map(({ id }) => id) } });
  return { ...records, disputes, kindsWithBooks: kindsWithBooks(ctx.services.modules.installed) };
}

/** The caller holds the order's lock, or the booking's. What `isPast` is not announced. */
export async function postMoney(
  tx: Transaction,
  subject: Subject,
  { isPast = false, changeId }: { isPast?: boolean; changeId?: string } = {},
): Promise<void> {
  const { tenantId, orderId, lineId } = subject;
  const [records, posted, zone] = await Promise.all([
    readRecords(tx, subject),
    readPosted(tx, String(orderId ?? lineId)),
    zoneOf(tx, tenantId),
  ]);
  if (records) post(tx, tenantId, entriesFor(tx, records, posted, zone, changeId), isPast);
}
