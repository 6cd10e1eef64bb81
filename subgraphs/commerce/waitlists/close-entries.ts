import { applyChanges, type Context, type Outlook, sql, type Transaction, transact } from "#kernel";
import { closureOf, outlookOf } from "./prospects";
import { type Closure, WaitlistEntries, type WaitlistEntry, waitlistClosed } from "./waitlist-entry.entity";
import { waitlistClosedEmail } from "./waitlists.emails";

const CLOSED_AT_A_TIME = 50;

async function tellOfClosure(
  tx: Transaction,
  entry: WaitlistEntry,
  reason: Closure,
  outlook: Outlook | null,
): Promise<void> {
  const { id: entryId, tenantId, kind, stockId, buyerName, buyerEmail } = entry;
  // As it was when they joined, since they may not be allowed to see what it has become.
  const description = entry.description ?? outlook?.description;
  const hostId = entry.hostId ?? outlook?.hostId;
  await tx.ports.mail.send(tx, waitlistClosedEmail, {
    tenantId,
    host: hostId ? { id: hostId, name: (await tx.ports.people.find(tx, hostId))?.name ?? null } : null,
    to: buyerEmail,
    locale: entry.buyerLocale,
    values: { name: buyerName, items: description ? [{ name: description }] : null, reason },
  });
  tx.publish(waitlistClosed, tenantId, { entryId, kind, stockId, buyerName, buyerEmail, reason });
}

/** Closes some of those who wait for the same as the sample, and returns whether there may be more. */
async function closeAlike(tx: Transaction, sample: WaitlistEntry): Promise<boolean> {
  const { stockId, wanted } = sample;
  await tx.lockName(`waitlist:${stockId}`);
  const outlook = await outlookOf(tx, sample);
  const reason = closureOf(tx, outlook);
  if (!reason) return false;
  const closed = await tx.rows<WaitlistEntry>(sql`
    update commerce.waitlist_entries set status = 'closed', closed_because = ${reason}
    where status = 'waiting' and id = any(array(
      select id from commerce.waitlist_entries where stock_id = ${stockId} and wish = ${wanted} and status = 'waiting'
      order by ordinal limit ${CLOSED_AT_A_TIME}))
    returning ${WaitlistEntries.columns}`);
  for (const entry of closed) await tellOfClosure(tx, entry, reason, outlook);
  return closed.length === CLOSED_AT_A_TIME;
}

/** Closes a product's entries that can never be served, and tells each waiter once. */
export async function closeEndedEntries(ctx: Context, productId: string): Promise<void> {
  const samples = await ctx.rows<WaitlistEntry>(sql`
    select distinct on (wish) ${WaitlistEntries.columns} from commerce.waitlist_entries
    where stock_id = ${productId} and status = 'waiting' order by wish, ordinal`);
  for (const sample of samples) {
    let isDue = closureOf(ctx, await outlookOf(ctx, sample)) !== null;
    while (isDue) isDue = await transact(ctx, (tx) => closeAlike(tx, sample));
  }
}

/** Closes the entry whose offer this order is, as what it is for is called off. Returns false if the order is no offer. */
export async function closeOffer(tx: Transaction, orderId: string): Promise<boolean> {
  const entry = await tx.lock(WaitlistEntries, { orderId, status: "offered" });
  if (!entry) return false;
  applyChanges(entry, { status: "closed", closedBecause: "called_off" });
  await tellOfClosure(tx, entry, "called_off", null);
  return true;
}
