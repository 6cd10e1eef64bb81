import {
  type Context,
  contactOf,
  Failure,
  forEachDue,
  HoldAllowance,
  later,
  type Schedule,
  SECOND,
  type Stock,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import { locate } from "../checkout/cart";
import { openOrder } from "../checkout/open-order";
import type { OrderLine } from "../lines/line.entity";
import { readTariff } from "../orders/bill";
import { factsOf } from "../orders/line-stock";
import type { Order } from "../orders/order.entity";
import { orderLink } from "../orders/order-links";
import { tellOfDeals } from "../orders/write-to-buyer";
import { orderSettings } from "../settings";
import { firstInLine, MOST_PASSED_OVER, requestOf, sharingLine, toPassOver, waiterOf } from "./queue";
import { WaitlistEntries, type WaitlistEntry, waitlistOffered } from "./waitlist-entry.entity";
import { waitlistOfferEmail } from "./waitlists.emails";

export async function sendOffer(
  tx: Transaction,
  order: Order,
  lines: readonly OrderLine[],
  { again = false } = {},
): Promise<void> {
  const { tenantId, buyerName, buyerEmail, buyerLocale, currency } = order;
  const { items, facts, host } = tellOfDeals(tx, order, lines, await factsOf(tx, lines));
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

/** An offer is an ordinary unpaid order, so paying it, letting it lapse and refunding it need nothing new. */
async function offerTo(tx: Transaction, entry: WaitlistEntry): Promise<void> {
  const { id: entryId, kind, buyerName, buyerEmail, tenantId } = entry;
  const [line, allowance, tariff] = await Promise.all([
    locate(tx, requestOf(tx, entry)),
    HoldAllowance.ofHolder(tx, entry.holder),
    readTariff(tx, tenantId),
  ]);
  const until = later(tx.clock.now(), orderSettings.of(tx).offerSeconds * SECOND);
  const buyer = contactOf("buyer", entry);
  const { order, lines } = await openOrder(tx, { tenantId, lines: [line] }, { buyer, until, allowance, tariff });
  await settleEntry(tx, entryId, "offered", order.id);
  await sendOffer(tx, order, lines);
  const expiresAt = until.toISOString();
  tx.publish(waitlistOffered, tenantId, { entryId, orderId: order.id, kind, buyerName, buyerEmail, expiresAt });
}

async function settleEntry(
  tx: Transaction,
  id: string,
  status: "offered" | "closed",
  orderId: string | null,
): Promise<void> {
  const entry = await tx.lock(WaitlistEntries, id);
  if (!entry) return;
  entry.status = status;
  entry.orderId = orderId;
}

/**
 * Offers what is free to those waiting, in order. If it stops short of the line's end, it returns every request and holder
 * passed over so far, for the next stretch to skip.
 */
async function serveStretch(
  tx: Transaction,
  productId: string,
  stock: Stock | undefined,
  skipped: readonly string[],
): Promise<string[] | null> {
  // With nothing to wait for, the first read shares its caller's round trip.
  const productIds = stock ? await sharingLine(tx, productId, stock) : [productId];
  if (!(await firstInLine(tx, productIds, skipped))) return null;
  for (const id of productIds) await tx.lockName(`waitlist:${id}`);
  const passedOver = [...skipped];
  while (passedOver.length < skipped.length + MOST_PASSED_OVER) {
    const entry = await firstInLine(tx, productIds, passedOver);
    if (!entry) return null;
    const refusal = await tx.onBehalfOf(waiterOf(entry), entry.holder).tentatively((own) => offerTo(own, entry));
    if (!(refusal instanceof Failure)) continue;
    const skip = toPassOver(entry, refusal);
    if (skip) passedOver.push(skip);
    else await settleEntry(tx, entry.id, "closed", null);
  }
  return passedOver;
}

/** Serves the front of a line, ahead of a newcomer. Give the stock wherever its products may share a capacity. */
export async function serveWaitlist(tx: Transaction, productId: string, stock?: Stock): Promise<void> {
  await serveStretch(tx, productId, stock, []);
}

async function serveWholeLine(
  ctx: Context,
  productId: string,
  stock: Stock,
  skipped: readonly string[] = [],
): Promise<void> {
  const passedOver = await transact(ctx, (tx) => serveStretch(tx, productId, stock, skipped));
  if (passedOver) await serveWholeLine(ctx, productId, stock, passedOver);
}

/**
 * Stock also comes free with no request at all, when a hold lapses, so every line is looked at in turn. Those who wait
 * for a kind that is switched off keep their places.
 */
export const makeOffers: Schedule = {
  name: "make-offers",
  everyMilliseconds: 2 * SECOND,
  async run(ctx) {
    const kinds = ctx.ports.stock.all.map(({ kind }) => kind);
    const lines = await ctx.rows<{ productId: string; kind: string }>(sql`
      select stock_id as "productId", kind from commerce.waitlist_entries
      where status = 'waiting' and kind = any(${kinds}::text[]) group by stock_id, kind order by max(checked_at) limit 25`);
    await forEachDue(ctx, lines, async (own, { productId, kind }) => {
      await own.rows(sql`
        update commerce.waitlist_entries set checked_at = ${own.clock.now()}
        where id = (select id from commerce.waitlist_entries where stock_id = ${productId} and status = 'waiting' order by ordinal limit 1)`);
      await serveWholeLine(own, productId, own.ports.stock.require(kind));
    });
  },
};
