// How a tenant's taxes and charges fall on amounts that are rounded together.
import {
  allocate,
  basisPointsOf,
  type Levy,
  type LinePart,
  MAX_AMOUNT,
  refused,
  sum,
  sumOf,
  type Taxed,
} from "#kernel";
import type { TaxRule } from "../taxes/tax-rule.entity";

export type Rule = Pick<
  TaxRule,
  | "id"
  | "name"
  | "isTax"
  | "accountCode"
  | "method"
  | "basisPoints"
  | "amount"
  | "currency"
  | "appliesTo"
  | "onExtras"
  | "onServiceFee"
>;

/** A part after its discount, with the rules that are attached to it. */
export interface Untaxed {
  readonly part: Omit<LinePart, keyof Taxed>;
  readonly adults: number;
  readonly rules: readonly Rule[];
}

interface Working extends Untaxed {
  readonly price: number;
  readonly levies: Levy[];
}

/** Far enough below the largest safe integer that one more rule, or one more line, cannot pass it. */
const LARGEST_BILL = 200 * MAX_AMOUNT;

export function requireBillable(amounts: readonly number[]): void {
  if (amounts.reduce((total, amount) => total + amount, 0) > LARGEST_BILL)
    throw refused("AMOUNT_TOO_LARGE", "The prices and their taxes come to more than one bill can hold");
}

function leviedOn({ levies }: Working, isIncluded: boolean): number {
  return sumOf(levies, (levy) => (levy.isIncluded === isIncluded ? levy.amount : 0));
}

/** A price holds all of its included rules, each as a share of what is left without them. */
function within(rate: number, rows: readonly Working[]): number[] {
  let [numerator, denominator] = [0n, 1n];
  for (const { price, rules } of rows) {
    const whole = BigInt(10_000 + sumOf(rules, (own) => (own.method === "included" ? (own.basisPoints ?? 0) : 0)));
    numerator = numerator * whole + BigInt(price) * BigInt(rate) * denominator;
    denominator *= whole;
  }
  const amount = Number((2n * numerator + denominator) / (2n * denominator));
  // Several rules that each round up could otherwise come to more than a tiny price.
  const room = rows.map((row) => row.price - leviedOn(row, true));
  return allocate(Math.min(amount, sum(room)), room);
}

function amountsOf({ method, basisPoints, amount }: Rule, rows: readonly Working[]): number[] {
  if (method === "per_adult_night") return rows.map(({ adults }) => adults * (amount ?? 0));
  if (method === "included") return within(basisPoints ?? 0, rows);
  const bases = rows.map((row) => row.price + (method === "compound" ? leviedOn(row, false) : 0));
  return allocate(basisPointsOf(sum(bases), basisPoints ?? 0), bases);
}

/** Each rule is rounded half up once for all of the parts, and then shared among them. `rules` are in the tenant's order. */
export function applyRules(untaxed: readonly Untaxed[], rules: readonly Rule[]): LinePart[] {
  const rows = untaxed.map(({ part, adults, rules: attached }): Working => {
    return { part, adults, rules: attached, price: part.unitPrice * part.quantity - part.discount, levies: [] };
  });
  for (const rule of rules) {
    const bearing = rows.filter((row) => row.rules.includes(rule));
    if (bearing.length === 0) continue;
    const { id: ruleId, name, accountCode, isTax, basisPoints } = rule;
    const isIncluded = rule.method === "included";
    for (const [index, amount] of amountsOf(rule, bearing).entries())
      bearing[index]?.levies.push({ ruleId, name, accountCode, isTax, isIncluded, basisPoints, amount });
    requireBillable(rows.map((row) => row.price + leviedOn(row, false)));
  }
  // A search prices every night of every plan, and a spread that is followed by more fields is several times slower.
  return rows.map((row) => ({
    net: row.price - leviedOn(row, true),
    levies: row.levies,
    gross: row.price + leviedOn(row, false),
    ...row.part,
  }));
}
