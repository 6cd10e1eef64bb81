// What a sale cost, as it is frozen on a line. Quote, order, invoice, journal and refund all read these same figures.
import { sumOf } from "../values/amounts";
import { allocate } from "../values/money";

/** One tax or charge, as it fell on an amount. */
export interface Levy {
  /** Null if no rule of the tenant's made it, as with a tax that a release before such rules worked out. */
  readonly ruleId: string | null;
  readonly name: string;
  readonly accountCode: string;
  readonly isTax: boolean;
  /** It was within the list price, and not added to it. */
  readonly isIncluded: boolean;
  /** In hundredths of a percent. Null for a fixed amount, and where the rate is not on record. */
  readonly basisPoints: number | null;
  readonly amount: number;
}

/** An amount and the levies in it. `gross` is `net` and all of them together. */
export interface Taxed {
  readonly net: number;
  readonly levies: readonly Levy[];
  readonly gross: number;
}

/**
 * One row of a line: a list price such as a night or the adults' places, an extra, its share of the service fee, or what
 * its terms kept of something that its buyer gave up in a change.
 */
export interface LinePart extends Taxed {
  readonly type: "price" | "extra" | "fee" | "retained";
  /** Such as "Adult", or an extra's name. */
  readonly name: string | null;
  readonly extra?: { readonly id: string | null; readonly code: string; readonly perNight: boolean };
  /** The night or day that it is for, if it is priced so. */
  readonly date?: string;
  /** Which of the booking's units it is for, such as its second room. The first is 0, and is left out. */
  readonly unit?: number;
  /** How many adults stay on its date. */
  readonly adults?: number;
  readonly quantity: number;
  /** As listed, so with any levies that are included. */
  readonly unitPrice: number;
  /** Off the whole quantity, at list prices. */
  readonly discount: number;
}

export function taxIn({ levies }: Pick<Taxed, "levies">): number {
  return sumOf(levies, ({ isTax, amount }) => (isTax ? amount : 0));
}

/** The levies that are no tax, such as a service charge. */
export function chargesIn({ levies }: Pick<Taxed, "levies">): number {
  return sumOf(levies, ({ isTax, amount }) => (isTax ? 0 : amount));
}

/** Without what its rules charge for each night, such as a city tax. No penalty or discount is a share of that. */
export function withoutFixedLevies({ net, levies }: Taxed): Taxed {
  const shares = levies.filter(({ ruleId, basisPoints }) => ruleId === null || basisPoints !== null);
  return { net, levies: shares, gross: net + sumOf(shares, ({ amount }) => amount) };
}

/** Adds up the levies that are one rule at one rate, in the order in which they first come. */
export function mergeLevies(levies: readonly Levy[]): Levy[] {
  const merged = new Map<string, Levy>();
  for (const levy of levies) {
    const key = [levy.ruleId, levy.name, levy.accountCode, levy.isTax, levy.isIncluded, levy.basisPoints].join("\n");
    merged.set(key, { ...levy, amount: levy.amount + (merged.get(key)?.amount ?? 0) });
  }
  return [...merged.values()];
}

export function addUp(amounts: readonly Taxed[]): Taxed {
  return {
    net: sumOf(amounts, ({ net }) => net),
    levies: mergeLevies(amounts.flatMap(({ levies }) => levies)),
    gross: sumOf(amounts, ({ gross }) => gross),
  };
}

/** With its net amount and each levy's replaced, in that order. */
function withFigures<Amount extends Taxed>(amount: Amount, [net = 0, ...figures]: readonly number[]): Amount {
  const levies = amount.levies.map((levy, index) => ({ ...levy, amount: figures[index] ?? 0 }));
  return { ...amount, net, levies, gross: net + sumOf(levies, (levy) => levy.amount) };
}

function figuresOf({ net, levies }: Taxed): number[] {
  return [net, ...levies.map(({ amount }) => amount)];
}

export function negated<Amount extends Taxed>(amount: Amount): Amount {
  return withFigures(
    amount,
    figuresOf(amount).map((figure) => 0 - figure),
  );
}

/**
 * Splits `gross` off an amount, with net and levies in proportion. The two halves add up to the amount in every figure, so
 * shares that are each taken from what is `left` end in exactly nothing.
 */
export function takeShare<Amount extends Taxed>(amount: Amount, gross: number): { taken: Amount; left: Amount } {
  const whole = figuresOf(amount);
  const taken = amount.gross === 0 ? [gross] : allocate(gross, whole);
  return {
    taken: withFigures(amount, taken),
    left: withFigures(
      amount,
      whole.map((figure, index) => figure - (taken[index] ?? 0)),
    ),
  };
}
