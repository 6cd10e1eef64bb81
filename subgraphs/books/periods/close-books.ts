import { randomUUID } from "node:crypto";
import { addDays, type Context, conflict, dateIn, Failure, invalidField, sql, type Transaction } from "#kernel";
import type { BooksId } from "../port";
import { Closings } from "./closing.entity";

export async function todayOf(ctx: Context, tenantId: string): Promise<string> {
  return dateIn(ctx.clock.now(), (await ctx.ports.tenants.find(ctx, tenantId))?.timezone ?? "UTC");
}

/** Waits for the postings under way to a property's books, or to all of a tenant's, and keeps others out until the commit. */
export async function stopPostings(tx: Transaction, booksId: string): Promise<void> {
  await tx.rows(sql`select books.stop_postings(${booksId})`);
}

export async function closeThrough(tx: Transaction, { tenantId, propertyId }: BooksId, date: string): Promise<void> {
  await stopPostings(tx, propertyId ?? tenantId);
  const closing = await tx.lock(Closings, { tenantId, propertyId });
  if (!closing) await tx.insert(Closings, { id: randomUUID(), tenantId, propertyId, through: date });
  else if (closing.through < date) closing.through = date;
}

/** The day then stays open until the commit. */
export async function requireOpenDay(tx: Transaction, { tenantId, propertyId }: BooksId, date: string): Promise<void> {
  const open = await tx.row<{ day: string | null }>(
    sql`select books.first_open_day(${tenantId}, ${propertyId}) as day`,
  );
  if (!open?.day || date >= open.day) return;
  const closedThrough = addDays(open.day, -1);
  const { message, facts } = invalidField(
    "input.date",
    `must be after ${closedThrough}, to which the books are closed`,
  );
  throw new Failure("refused", "PERIOD_LOCKED", message, { ...facts, details: { closedThrough } });
}

export interface LedgerPeriod {
  readonly lockedThrough: string | null;
}

export async function periodOf(ctx: Context, tenantId: string): Promise<LedgerPeriod> {
  return { lockedThrough: (await ctx.findOne(Closings, { tenantId, propertyId: null }))?.through ?? null };
}

export async function lockPeriod(tx: Transaction, tenantId: string, through: string): Promise<LedgerPeriod> {
  const today = await todayOf(tx, tenantId);
  if (through >= today) throw invalidField("through", `must be a day that has ended, so before ${today}`);
  for (const isBehind of tx.hooks("isBehindWithPosting"))
    if (await isBehind(tx, tenantId))
      throw conflict(
        "LEDGER_BEHIND",
        "Sales from before the upgrade are still being posted; lock the period after that",
      );
  await closeThrough(tx, { tenantId, propertyId: null }, through);
  const period = await periodOf(tx, tenantId);
  if (period.lockedThrough !== through)
    throw conflict("PERIOD_LOCKED", `The books are locked through ${period.lockedThrough}, which cannot be undone`);
  return period;
}
