// Turns offers and holds into priced lines, for quotes and orders alike.

import {
  type Context,
  type ExtraChoice,
  type Failure,
  type LinePart,
  type OfferItem,
  refused,
  type Saleable,
  type Stock,
  sumOf,
  type Terms,
} from "#kernel";
import { explaining } from "../checkout/cart";
import { findExtras } from "../extras/find-extras";
import { type PromoColumns, promoColumns } from "../lines/line.entity";
import { policyInForce, policyOfVersion } from "../policies/manage-policies";
import type { Policy } from "../policies/policy.entity";
import { PLATFORM_POLICY } from "../policies/policy.entity";
import type { BookedExtra, Goods, Promo } from "../pricing/port";
import { readPriceBook, type TenantPriceBook } from "../pricing/price-book";
import { priceGoods } from "../pricing/price-goods";
import { findPromo } from "../promotions/use-promo-codes";
import type { Order } from "./order.entity";

/** All that a tenant has set which decides a price. */
export interface Tariff {
  readonly policy: Policy;
  readonly book: TenantPriceBook;
}

export async function readTariff(ctx: Context, tenantId: string): Promise<Tariff> {
  const [policy, book] = await Promise.all([policyInForce(ctx, tenantId), readPriceBook(ctx, tenantId)]);
  return { policy, book };
}

/** What one offer or hold has to be paid for. */
export interface Billable<Item extends OfferItem = OfferItem> {
  readonly stock: Pick<Stock, "kind" | "hasServiceFee">;
  readonly sale: Saleable;
  readonly items: readonly Item[];
  /** They go on its first item. `path` is where the caller listed them. */
  readonly extras?: { readonly wanted: readonly ExtraChoice[]; readonly path: string };
  /** For a line that its cart already has: these stand, whatever is on sale now. */
  readonly agreed?: { readonly terms: Terms; readonly extras: readonly BookedExtra[] };
  explain?(failure: Failure): Failure;
}

export interface TypedCode {
  readonly code: string;
  readonly path: string;
}

export interface BillLine<Source extends Billable> extends PromoColumns {
  readonly kind: string;
  readonly description: string;
  readonly productId: string;
  readonly countsAs: readonly string[];
  readonly startsAt: Date;
  readonly amount: number;
  readonly fee: number;
  readonly parts: readonly LinePart[];
  readonly terms: Terms;
  readonly currency: string;
  readonly item: Source["items"][number];
  readonly source: Source;
}

export interface Bill<Source extends Billable = Billable> {
  readonly currency: string;
  readonly subtotal: number;
  readonly serviceFee: number;
  readonly total: number;
  readonly lines: readonly BillLine<Source>[];
}

export function goodsIn({ kind }: Pick<Stock, "kind">, sale: Saleable): Omit<Goods, "prices"> {
  const { currency, timezone, terms, productId, countsAs = [productId] } = sale;
  return { kind, currency, timezone, terms, countsAs };
}

function soleCurrency(sources: readonly Billable[]): string {
  const currencies = sources.map(({ sale }) => sale.currency);
  const [currency = ""] = currencies;
  if (currencies.every((other) => other === currency)) return currency;
  const named = currencies.map((code, index) => `line ${index} is in ${code}`).join(", ");
  throw refused("MIXED_CURRENCIES", `An order takes one currency, but ${named}`, { currencies });
}

/** Its terms, or else it throws because they no longer let the caller buy it. */
export function termsOfSale(
  ctx: Context,
  book: TenantPriceBook,
  { stock, sale }: Pick<Billable, "stock" | "sale">,
): Terms {
  const terms = book.termsFor(goodsIn(stock, sale));
  book.requireBeforeCutOff(ctx, terms, sale.startsAt);
  return terms;
}

/** It reads only if there are extras or a typed code to look up, and takes no use of the code. */
export async function billFor<Source extends Billable>(
  ctx: Context,
  { policy, book }: Tariff,
  sources: readonly Source[],
  code?: TypedCode | Promo,
): Promise<Bill<Source>> {
  const currency = soleCurrency(sources);
  const { tenantId } = book;
  const all: (Goods & { item: Source["items"][number]; source: Source; terms: Terms })[] = [];
  for (const source of sources) {
    const terms = source.agreed?.terms ?? (await explaining(source, async () => termsOfSale(ctx, book, source)));
    const goods = { ...goodsIn(source.stock, source.sale), terms, source };
    const extras = source.extras
      ? await findExtras(ctx, tenantId, source.extras.wanted, goods, source.extras.path)
      : source.agreed?.extras;
    all.push(
      ...source.items.map((item, index) => ({ ...goods, item, prices: item.prices, extras: index ? [] : extras })),
    );
  }
  const promo = code && "path" in code ? await findPromo(ctx, tenantId, code.code, all, code.path) : (code ?? null);
  const feeKinds = sources.flatMap(({ stock }) => (stock.hasServiceFee ? stock.kind : []));
  const priced = priceGoods(all, book.rules, promo, { policy, bearsFee: ({ kind }) => feeKinds.includes(kind) });
  const lines = all.map(({ kind, item, source, terms, countsAs }, index) => {
    const { parts = [], promo: applied } = priced[index] ?? {};
    const fee = sumOf(parts, ({ type, gross }) => (type === "fee" ? gross : 0));
    return {
      kind,
      description: item.description,
      productId: source.sale.reportedAs ?? source.sale.productId,
      countsAs,
      startsAt: source.sale.startsAt,
      amount: sumOf(parts, ({ gross }) => gross) - fee,
      fee,
      parts,
      ...promoColumns(applied ?? null),
      terms,
      currency,
      item,
      source,
    };
  });
  const [subtotal, serviceFee] = [sumOf(lines, ({ amount }) => amount), sumOf(lines, ({ fee }) => fee)];
  return { currency, subtotal, serviceFee, total: subtotal + serviceFee, lines };
}

/** Today's taxes and terms, with the policy that priced the order. */
export async function tariffOfOrder(ctx: Context, tenantId: string, order: Order | null): Promise<Tariff> {
  const [policy, book] = await Promise.all([
    order ? policyOfVersion(ctx, tenantId, order.policyVersion) : PLATFORM_POLICY,
    readPriceBook(ctx, tenantId),
  ]);
  return { policy, book };
}
