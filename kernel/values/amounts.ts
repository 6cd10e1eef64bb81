import { sum, toDecimal } from "./money";

/** For people to read, as in "BRL 112.00". */
export function describeAmount(amount: number, currency: string): string {
  return `${currency} ${toDecimal({ amount, currency })}`;
}

export function sumOf<Item>(items: readonly Item[], amountOf: (item: Item) => number): number {
  return sum(items.map(amountOf));
}

/** A percentage with up to two decimals, in the whole hundredths that `basisPointsOf` takes. */
export function basisPoints(percent: number): number {
  return Math.round(percent * 100);
}
