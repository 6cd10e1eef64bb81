import {
  ANONYMOUS,
  type Context,
  contactOf,
  Failure,
  forEachDue,
  HoldAllowance,
  type InventoryKind,
  later,
  type Schedule,
  SECOND,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import type { Order } from "../orders/order.entity";
import { priceWithin } from "../orders/order-allowance";
import { orderLink } from "../orders/order-links";
import { type Bill, recordOrder } from "../orders/place-order";
import { type Line, tellOfLines } from "../orders/write-to-buyer";
import { orderSettings } from "../settings";
import { isSoldOut } from "./sold-out";
import { WaitlistEntries, type WaitlistEntry, waitlistOffered } from "./waitlist-entry.entity";
import { waitlistOfferEmail } from "./waitlists.emails";

/** Bounds how long one transaction keeps a line locked, and so the work that a buyer does for those ahead. */
const MOST_WISHES_AT_ONCE = 20;

export async function sendOffer(
  tx: Transaction,
  order: Order,
  lines: readonly Line[],
  { again = false } = {},
): Promise<void> {
  const { tenantId, buyerName, buyerEmail, buyerLocale, currency } = order;
  const { items, facts, host } = await tellOfLines(tx, lines);
  await tx.ports.mail.send(tx, waitlistOfferEmail, {
    tenantId,
    host,
    to: buyerEmail,
    requested: again,
    locale: buyerLocale,
    values: {
      name: buyerName,
      items,
      total: { amount: order.total, currency },
      deadline: { at: order.expiresAt, timezone: facts[0]?.timezone ?? "UTC" },
      link: orderLink(tx, order),
    },
  });
}

async function announceOffer(tx: Transaction, entry: WaitlistEntry, order: Order, bill: Bill): Promise<void> {
  const { id: entryId, kind, buyerName, buyerEmail, tenantId } = entry;
  await sendOffer(tx, order, bill.lines);
  tx.publish(waitlistOffered, tenantId, {
    entryId,
    orderId: order.id,
    kind,
    buyerName,
    buyerEmail,
    expiresAt: order.expiresAt.toISOString(),
  });
}

/** An offer is an ordinary unpaid order, so paying it, letting it lapse and refunding it need nothing new. */
async function offerTo(tx: Transaction, entry: WaitlistEntry): Promise<void> {
  const { kind, tenantId } = entry;
  const wish = JSON.parse(entry.wish, (key, value) => (key === "startsAt" ? new Date(value) : value));
  const holdId = await tx.ports.inventories[kind].hold(
    tx,
    wish as never,
    later(tx.clock.now(), orderSettings.of(tx).offerSeconds * SECOND),
  );
  const allowance = await HoldAllowance.ofHolder(tx, entry.holder);
  const bill = await priceWithin(tx, allowance, tenantId, [{ kind, holdId, wish: wish as never }]);
  const order = await recordOrder(tx, bill, contactOf("buyer", entry));
  await tx.rows(
    sql`update commerce.waitlist_entries set status = 'offered', order_id = ${order.id} where id = ${entry.id}`,
  );
  await announceOffer(tx, entry, order, bill);
}

function firstInLine(
  tx: Transaction,
  stockIds: readonly string[],
  passedOver: readonly string[],
): Promise<WaitlistEntry | null> {
  return tx.row(sql`
    select ${WaitlistEntries.columns} from commerce.waitlist_entries
    where stock_id = any(${stockIds}::text[]) and status = 'waiting'
      and wish <> all(${passedOver}::text[]) and holder <> all(${passedOver}::text[])
    order by ordinal limit 1`);
}

/**
 * Offers what is free to those waiting, in order. Someone who wants more than is free, or already holds as much as one
 * caller may, keeps their place. If it stops short of the line's end, it returns every wish and holder passed over so far,
 * for the next stretch to skip.
 */
async function serveStretch(
  tx: Transaction,
  stockId: string,
  kind: InventoryKind | undefined,
  skipped: readonly string[],
): Promise<string[] | null> {
  const sharing = (kind && (await tx.ports.inventories[kind].sharingCapacity?.(tx, stockId))) ?? [];
  const stockIds = [...new Set([stockId, ...sharing])].sort();
  if (!(await firstInLine(tx, stockIds, skipped))) return null;
  for (const id of stockIds) await tx.lockName(`waitlist:${id}`);
  const passedOver = [...skipped];
  while (passedOver.length < skipped.length + MOST_WISHES_AT_ONCE) {
    const entry = await firstInLine(tx, stockIds, passedOver);
    if (!entry) return null;
    const asWaiter = tx.onBehalfOf({ ...ANONYMOUS, userId: entry.userId, scopes: ["social.read"] }, entry.holder);
    const refusal = await asWaiter.tentatively((own) => offerTo(own, entry));
    if (!(refusal instanceof Failure)) continue;
    if (isSoldOut(refusal)) passedOver.push(entry.wish);
    else if (refusal.kind === "rate_limited") passedOver.push(entry.holder);
    else await tx.rows(sql`update commerce.waitlist_entries set status = 'closed' where id = ${entry.id}`);
  }
  return passedOver;
}

/** Serves the front of a line, ahead of a newcomer. Give the kind wherever its stocks may share a capacity. */
export async function serveWaitlist(tx: Transaction, stockId: string, kind?: InventoryKind): Promise<void> {
  await serveStretch(tx, stockId, kind, []);
}

async function serveWholeLine(
  ctx: Context,
  stockId: string,
  kind: InventoryKind,
  skipped: readonly string[] = [],
): Promise<void> {
  const passedOver = await transact(ctx, (tx) => serveStretch(tx, stockId, kind, skipped));
  if (passedOver) await serveWholeLine(ctx, stockId, kind, passedOver);
}

/** Stock also comes free with no request at all, when a hold lapses, so every line is looked at in turn. */
export const makeOffers: Schedule = {
  name: "make-offers",
  everyMilliseconds: 2 * SECOND,
  async run(ctx) {
    const lines = await ctx.rows<{ stockId: string; kind: InventoryKind }>(sql`
      select stock_id as "stockId", kind from commerce.waitlist_entries where status = 'waiting'
      group by stock_id, kind order by max(checked_at) limit 25`);
    await forEachDue(ctx, lines, async (own, { stockId, kind }) => {
      await own.rows(sql`
        update commerce.waitlist_entries set checked_at = ${own.clock.now()}
        where id = (select id from commerce.waitlist_entries where stock_id = ${stockId} and status = 'waiting' order by ordinal limit 1)`);
      await serveWholeLine(own, stockId, kind);
    });
  },
};
