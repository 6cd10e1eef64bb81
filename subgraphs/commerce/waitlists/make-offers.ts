import {
  applyChanges,
  type Context,
  contactOf,
  Failure,
  forEachDue,
  HOUR,
  HoldAllowance,
  later,
  type Schedule,
  SECOND,
  type Stock,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import { type CartLine, locate } from "../checkout/cart";
import { openOrder } from "../checkout/open-order";
import type { OrderLine } from "../lines/line.entity";
import { readTariff, type Tariff, termsOfSale } from "../orders/bill";
import { factsOf } from "../orders/line-stock";
import type { Order } from "../orders/order.entity";
import { orderLink } from "../orders/order-links";
import { tellOfDeals } from "../orders/write-to-buyer";
import { orderSettings } from "../settings";
import { closeEndedEntries } from "./close-entries";
import { restoreMissedOffers } from "./missed-offers";
import { closureOf, outlookOf } from "./prospects";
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

/** Nothing can be paid for past its cut-off, so the e-mail must not name a later time. */
async function deadlineToPay(tx: Transaction, { stock, wanted }: CartLine, { book }: Tariff): Promise<Date> {
  const usual = later(tx.clock.now(), orderSettings.of(tx).offerSeconds * SECOND);
  const sale = book.hasCutOffs ? await stock.offer(tx, wanted, undefined, []) : null;
  if (!sale) return usual;
  const { cutOffHours } = termsOfSale(tx, book, { stock, sale });
  const cutOff = cutOffHours === undefined ? usual : later(sale.startsAt, -cutOffHours * HOUR);
  return new Date(Math.min(cutOff.getTime(), usual.getTime()));
}

/** An offer is an ordinary unpaid order, so paying it, letting it lapse and refunding it need nothing new. */
async function offerTo(tx: Transaction, entry: WaitlistEntry): Promise<void> {
  const { id: entryId, kind, buyerName, buyerEmail, tenantId } = entry;
  const [line, allowance, tariff] = await Promise.all([
    locate(tx, requestOf(tx, entry)),
    HoldAllowance.ofHolder(tx, entry.holder),
    readTariff(tx, tenantId),
  ]);
  const until = await deadlineToPay(tx, line, tariff);
  const buyer = contactOf("buyer", entry);
  const { order, lines } = await openOrder(tx, { tenantId, lines: [line] }, { buyer, until, allowance, tariff });
  const served = await tx.lock(WaitlistEntries, entryId);
  if (served) applyChanges(served, { status: "offered", orderId: order.id, offerEndsAt: until });
  await sendOffer(tx, order, lines);
  const expiresAt = until.toISOString();
  tx.publish(waitlistOffered, tenantId, { entryId, orderId: order.id, kind, buyerName, buyerEmail, expiresAt });
}

/** Null if the entry got its offer, and otherwise what to pass over. One that has ended is left for the schedule to close. */
async function tryToServe(tx: Transaction, entry: WaitlistEntry): Promise<string | null> {
  const outlook = await outlookOf(tx, entry);
  if (closureOf(tx, outlook)) return entry.wanted;
  const refusal = await tx.onBehalfOf(waiterOf(entry), entry.holder).tentatively((own) => offerTo(own, entry));
  return refusal instanceof Failure ? toPassOver(entry, refusal, outlook) : null;
}

/** Bounds a transaction that serves a line for nobody's sake but the waiters'. A newcomer serves all who come before them. */
const OFFERS_AT_A_TIME = 20;

/**
 * Offers what is free to those waiting, in order. If it stops short of the line's end, it returns every request and holder
 * passed over so far, for the next stretch to skip.
 */
async function serveStretch(
  tx: Transaction,
  productIds: readonly string[],
  skipped: readonly string[],
  mostOffers: number,
): Promise<string[] | null> {
  if (!(await firstInLine(tx, productIds, skipped))) return null;
  for (const id of productIds) await tx.lockName(`waitlist:${id}`);
  const passedOver = [...skipped];
  let offers = 0;
  while (passedOver.length < skipped.length + MOST_PASSED_OVER && offers < mostOffers) {
    const entry = await firstInLine(tx, productIds, passedOver);
    if (!entry) return null;
    const skip = await tryToServe(tx, entry);
    if (skip === null) offers += 1;
    else passedOver.push(skip);
  }
  return passedOver;
}

/** Serves the front of a line, ahead of a newcomer. Give the stock wherever its products may share a capacity. */
export async function serveWaitlist(tx: Transaction, productId: string, stock?: Stock): Promise<void> {
  // With nothing to wait for, the first read shares its caller's round trip.
  await serveStretch(tx, stock ? await sharingLine(tx, productId, stock) : [productId], [], Infinity);
}

/** A newcomer who had found nothing free for the line could otherwise take the places that the change adds a moment later. */
export async function addCapacity<Result>(
  tx: Transaction,
  kind: string,
  productIds: readonly string[],
  change: () => Promise<Result>,
): Promise<Result> {
  const lines = await tx.rows<{ id: string }>(sql`
    select distinct stock_id as id from commerce.waitlist_entries
    where stock_id = any(${productIds}::text[]) and kind = ${kind} and status = 'waiting'`);
  const waitedFor = lines.map(({ id }) => id).sort();
  for (const id of waitedFor) await tx.lockName(`waitlist:${id}`);
  const result = await change();
  if (waitedFor.length > 0) await serveStretch(tx, waitedFor, [], OFFERS_AT_A_TIME);
  return result;
}

async function serveWholeLine(ctx: Context, productIds: readonly string[]): Promise<void> {
  let passedOver: readonly string[] | null = [];
  while (passedOver) {
    const skipped: readonly string[] = passedOver;
    passedOver = await transact(ctx, (tx) => serveStretch(tx, productIds, skipped, OFFERS_AT_A_TIME));
  }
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
    await restoreMissedOffers(ctx, kinds);
    const lines = await ctx.rows<{ productId: string; kind: string }>(sql`
      select stock_id as "productId", kind from commerce.waitlist_entries
      where status = 'waiting' and kind = any(${kinds}::text[]) group by stock_id, kind order by max(checked_at) limit 25`);
    await forEachDue(ctx, lines, async (own, { productId, kind }) => {
      await own.rows(sql`
        update commerce.waitlist_entries set checked_at = ${own.clock.now()}
        where id = (select id from commerce.waitlist_entries where stock_id = ${productId} and status = 'waiting' order by ordinal limit 1)`);
      await closeEndedEntries(own, productId);
      await serveWholeLine(own, await sharingLine(own, productId, own.ports.stock.require(kind)));
    });
  },
};
