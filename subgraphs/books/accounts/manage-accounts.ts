import { randomUUID } from "node:crypto";
import { applyChanges, conflict, invalidField, notFound, refused, sql, type Transaction } from "#kernel";
import { mergeLock } from "../balances/account-months";
import { stopPostings } from "../periods/close-books";
import type { AccountSettings, BooksId, PropertyBooks } from "../port";
import { Accounts } from "./account.entity";
import { type Account, chartsOf, findStandard, standardAccounts } from "./chart";

/** A chart is read whole. */
const MOST_OWN_ACCOUNTS = 2000;

/** So that an account that every set of books must have reaches one that is opened at the same moment. */
export function lockCharts(tx: Transaction, tenantId: string): Promise<void> {
  return tx.lockName(`charts:${tenantId}`);
}

export async function openBooks(tx: Transaction, { tenantId, propertyId }: PropertyBooks): Promise<void> {
  const [, levies] = await Promise.all([
    lockCharts(tx, tenantId),
    tx.find(Accounts, { tenantId, propertyId: null, takesLevies: true }),
  ]);
  const standard = standardAccounts(tx, { propertyId });
  await tx.insertMany(
    Accounts,
    [...standard, ...levies.filter(({ code }) => !findStandard(standard, code))].map(({ code, name, type }) => ({
      id: randomUUID(),
      tenantId,
      propertyId,
      code,
      name,
      type,
      active: true,
      takesLevies: levies.some((levy) => levy.code === code),
    })),
  );
}

export async function discardProperties(tx: Transaction, tenantId: string): Promise<void> {
  await Promise.all([lockCharts(tx, tenantId), tx.lockName(mergeLock, "shared"), stopPostings(tx, tenantId)]);
  tx.write(sql`select set_config('books.discarding', ${tenantId}, true)`);
  for (const table of [sql`books.journal_entries`, sql`books.account_months`, sql`books.closings`, sql`books.accounts`])
    tx.write(sql`delete from ${table} where tenant_id = ${tenantId} and property_id is not null`);
  await tx.save();
}

export async function saveAccount(
  tx: Transaction,
  { tenantId, propertyId }: BooksId,
  { code, name, type, active = true }: AccountSettings,
  id?: string,
): Promise<string> {
  await lockCharts(tx, tenantId);
  const stored = id === undefined ? null : await tx.lock(Accounts, { id, tenantId, propertyId });
  if (id !== undefined && !stored) throw notFound("Account");
  const standard = findStandard(standardAccounts(tx, { propertyId }), code);
  if (stored && stored.code !== code) throw invalidField("input.code", "cannot be changed");
  const earlier = stored ?? (propertyId === null ? standard : undefined);
  if (earlier && earlier.type !== type) throw invalidField("input.type", "cannot be changed");
  if (!active && standard) throw refused("STANDARD_ACCOUNT", "A standard account cannot be closed");
  if (!active && stored?.takesLevies)
    throw refused("STANDARD_ACCOUNT", "The account of a tax or a charge cannot be closed");
  if (stored) return applyChanges(stored, { name, active }).id;
  const account = { id: randomUUID(), tenantId, propertyId, code, name, type, active, takesLevies: false };
  return (await tx.insert(Accounts, account)).id;
}

/** The accounts of a tenant's own books are known by their codes, since the standard ones have no row. */
export async function saveOwnAccount(tx: Transaction, tenantId: string, settings: AccountSettings): Promise<Account> {
  const books = { tenantId, propertyId: null };
  const [, stored] = await Promise.all([lockCharts(tx, tenantId), tx.find(Accounts, books)]);
  const earlier = stored.find(({ code }) => code === settings.code);
  if (!earlier && stored.length >= MOST_OWN_ACCOUNTS)
    throw conflict("TOO_MANY_ACCOUNTS", `A tenant's own books have at most ${MOST_OWN_ACCOUNTS} accounts`);
  await saveAccount(tx, books, settings, earlier?.id);
  return (await chartsOf(tx, tenantId))(null).posted(settings.code);
}
