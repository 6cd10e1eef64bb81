// What a promo code takes off. It falls on list prices only: never on extras, fees or a tax for each night.
import { allocate, allocateByRemainder, basisPoints, basisPointsOf, groupBy, type ListPrice, sum } from "#kernel";
import type { Goods, Promo } from "./port";
import { selects } from "./selection";

/** Prices with the same key are rounded together: a line's, or one unit's for one night. */
export function roundingKey({ unit, date }: Pick<ListPrice, "unit" | "date">): string {
  return `${unit ?? 0} ${date ?? ""}`;
}

export function nightsIn({ prices }: Goods): string[] {
  return [...new Set(prices.flatMap(({ date }) => date ?? []))];
}

function isSelected({ appliesTo }: Promo, goods: Goods, price: ListPrice): boolean {
  return selects(appliesTo, goods.kind, price.countsAs ?? goods.countsAs);
}

export type Misfit = "product" | "currency" | "nights";

/** Why the code does not apply to the goods, or null if it does. */
export function misfitOf(promo: Promo, goods: Goods): Misfit | null {
  if (!goods.prices.some((price) => isSelected(promo, goods, price))) return "product";
  if (promo.amountOff !== null && promo.currency !== goods.currency) return "currency";
  return Math.max(1, nightsIn(goods).length) < promo.minNights ? "nights" : null;
}

function percentOff(percent: number, { prices }: Goods, open: readonly number[]): number[] {
  const off = open.map(() => 0);
  for (const together of groupBy([...prices.entries()], ([, price]) => roundingKey(price)).values()) {
    const amounts = together.map(([index]) => open[index] ?? 0);
    const shares = allocate(basisPointsOf(sum(amounts), basisPoints(percent)), amounts);
    for (const [place, [index]] of together.entries()) off[index] = shares[place] ?? 0;
  }
  return off;
}

/** For each of the goods, what comes off each of its prices, or null if the code does not apply to it. */
export function discountsOn(all: readonly Goods[], promo: Promo | null): (number[] | null)[] {
  if (!promo) return all.map(() => null);
  const open = all.map((goods) =>
    misfitOf(promo, goods)
      ? null
      : goods.prices.map((price) => (isSelected(promo, goods, price) ? price.amount * (price.quantity ?? 1) : 0)),
  );
  if (promo.amountOff === null)
    return all.map((goods, index) => (open[index] ? percentOff(promo.percentOff ?? 0, goods, open[index]) : null));
  const totals = open.map((amounts) => sum(amounts ?? []));
  const off = Math.min(promo.amountOff, sum(totals));
  const byLine = off === 0 ? [] : allocateByRemainder(off, totals);
  return open.map((amounts, index) => amounts && allocate(byLine[index] ?? 0, amounts));
}
