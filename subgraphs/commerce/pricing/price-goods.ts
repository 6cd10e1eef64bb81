// The one place where list prices become what is owed: discounts first, then the service fee, then taxes and charges.

import { addUp, allocate, fractionOf, groupBy, type LinePart, MAX_AMOUNT, sum, sumOf } from "#kernel";
import { type Policy, serviceFee } from "../policies/policy.entity";
import { applyRules, type Rule, requireBillable, type Untaxed } from "./apply-rules";
import { discountsOn, nightsIn, roundingKey } from "./discount";
import type { BookedExtra, Goods, PricedGoods, Promo } from "./port";
import { selects } from "./selection";

function listedParts(goods: Goods, discounts: readonly number[] | null, rules: readonly Rule[]): Untaxed[] {
  return goods.prices.map(({ amount, quantity = 1, name = null, date, unit, adults = 0, countsAs }, index) => ({
    part: {
      type: "price",
      name,
      ...(date && { date }),
      ...(unit && { unit }),
      ...(adults && { adults }),
      quantity,
      unitPrice: amount,
      discount: discounts?.[index] ?? 0,
    },
    adults,
    rules: rules.filter(
      (rule) =>
        selects(rule.appliesTo, goods.kind, countsAs ?? goods.countsAs) &&
        (rule.method !== "per_adult_night" || (adults > 0 && rule.currency === goods.currency)),
    ),
  }));
}

/** One extra, on the night that it is charged for if the goods have nights. */
export interface DatedExtra extends BookedExtra {
  readonly date: string | undefined;
}

/** They go with the first unit: those for each night on each of its nights, and the others on the first. */
export function datedExtras(goods: Goods): DatedExtra[] {
  if (!goods.extras?.length) return [];
  const nights = nightsIn(goods);
  return goods.extras.flatMap((extra) =>
    (extra.perNight && nights.length > 0 ? nights : [nights[0]]).map((date) => ({ ...extra, date })),
  );
}

function extraParts(goods: Goods, extras: readonly DatedExtra[], rules: readonly Rule[]): Untaxed[] {
  return extras.map(({ id, code, name, price, perNight, quantity, date }) => ({
    part: {
      type: "extra",
      name,
      extra: { id, code, perNight },
      ...(date && { date }),
      quantity,
      unitPrice: price,
      discount: 0,
    },
    adults: 0,
    rules: rules.filter(
      ({ method, appliesTo, onExtras }) =>
        method !== "per_adult_night" &&
        (appliesTo?.productIds.includes(id ?? "") || (onExtras && selects(appliesTo, goods.kind, goods.countsAs))),
    ),
  }));
}

function priceOf(untaxed: readonly Untaxed[]): number {
  return sumOf(untaxed, ({ part }) => part.unitPrice * part.quantity - part.discount);
}

export interface FeeTerms {
  readonly policy: Policy;
  bearsFee(goods: Goods): boolean;
}

/** Each line's share, by its price after the discount. */
function feeShares(all: readonly Goods[], lines: readonly Untaxed[][], { policy, bearsFee }: FeeTerms): number[] {
  const bearing = [...all.entries()].filter(([, goods]) => bearsFee(goods));
  const [, first] = bearing[0] ?? [];
  if (!first || priceOf(lines.flat()) === 0) return [];
  const prices = bearing.map(([index]) => priceOf((lines[index] ?? []).filter(({ part }) => part.type === "price")));
  const shares = allocate(serviceFee(policy, { amount: sum(prices), currency: first.currency }), prices);
  const byLine: number[] = [];
  for (const [place, [index]] of bearing.entries()) byLine[index] = shares[place] ?? 0;
  return byLine;
}

function feePart(amount: number, rules: readonly Rule[]): Untaxed {
  return {
    part: { type: "fee", name: null, quantity: 1, unitPrice: amount, discount: 0 },
    adults: 0,
    rules: rules.filter(({ onServiceFee }) => onServiceFee),
  };
}

function withLevies(untaxed: readonly Untaxed[], rules: readonly Rule[]): LinePart[] {
  return [...groupBy(untaxed, ({ part }) => roundingKey(part)).values()].flatMap((own) => applyRules(own, rules));
}

/** Prices the lines of one sale, which are in one currency. */
export function priceGoods(
  all: readonly Goods[],
  rules: readonly Rule[],
  promo: Promo | null,
  fee?: FeeTerms,
): PricedGoods[] {
  requireBillable(all.flatMap(({ prices }) => prices.map(({ amount, quantity = 1 }) => amount * quantity)));
  const discounts = discountsOn(all, promo);
  const lines = all.map((goods, index) => [
    ...listedParts(goods, discounts[index] ?? null, rules),
    ...extraParts(goods, datedExtras(goods), rules),
  ]);
  requireBillable(lines.flat().map(({ part }) => part.unitPrice * part.quantity));
  const fees = fee ? feeShares(all, lines, fee) : [];
  const priced = lines.map((untaxed, index) => ({
    parts: withLevies(fees[index] ? [...untaxed, feePart(fees[index], rules)] : untaxed, rules),
    promo: discounts[index] ? promo : null,
  }));
  requireBillable(priced.flatMap(({ parts }) => parts.map(({ gross }) => gross)));
  return priced;
}

/** What a change adds to a line: the goods' prices, and extras that may fall on nights which the line already has. */
export function priceAddition(
  goods: Goods,
  extras: readonly DatedExtra[],
  rules: readonly Rule[],
  promo: Promo | null,
): LinePart[] {
  const untaxed = [
    ...listedParts(goods, discountsOn([goods], promo)[0] ?? null, rules),
    ...extraParts(goods, extras, rules),
  ];
  requireBillable(untaxed.map(({ part }) => part.unitPrice * part.quantity));
  return withLevies(untaxed, rules);
}

export function priceFee(amount: number, rules: readonly Rule[]): LinePart[] {
  return withLevies([feePart(amount, rules)], rules);
}

/** A gross price that is not Foyer's to set. Each rule gets the share of it that it would have had of a list price. */
export function priceAsGiven(goods: Omit<Goods, "prices">, gross: number, rules: readonly Rule[]): PricedGoods {
  const at = (amount: number): readonly LinePart[] =>
    priceGoods([{ ...goods, prices: [{ amount }] }], rules, null)[0]?.parts ?? [];
  const sample = addUp(at(MAX_AMOUNT));
  if (sample.levies.every(({ isIncluded }) => isIncluded)) return { parts: at(gross), promo: null };
  let net = gross;
  const levies = sample.levies.map((levy) => {
    const amount = Math.min(net, fractionOf(gross, levy.amount, sample.gross));
    net -= amount;
    return { ...levy, isIncluded: true, amount };
  });
  const listed = { type: "price", name: null, quantity: 1, unitPrice: gross, discount: 0 } as const;
  return { parts: [{ ...listed, net, levies, gross }], promo: null };
}
