import { addUp, basisPointsOf, groupBy, sumOf, type Taxed, taxIn } from "#kernel";
import type { Invoice, LevyTotal } from "./invoice.entity";

/** A levy falls on the net amount, or on that with the levies before it. It does not say which, but its amount does. */
function baseOf({ net, levies }: Taxed, index: number): number | null {
  const { basisPoints = null, amount = 0 } = levies[index] ?? {};
  if (basisPoints === null) return null;
  const miss = (base: number): number => Math.abs(basisPointsOf(base, basisPoints) - amount);
  const compounded = net + sumOf(levies.slice(0, index), (earlier) => earlier.amount);
  return miss(compounded) < miss(net) ? compounded : net;
}

function levyTotalsOf(lines: readonly Taxed[]): LevyTotal[] {
  const all = lines.flatMap((line) => line.levies.map((levy, index) => ({ ...levy, base: baseOf(line, index) })));
  const byRate = groupBy(all, ({ name, isTax, basisPoints }) => [name, isTax, basisPoints].join("\n"));
  return [...byRate.values()]
    .flatMap((same) =>
      same.slice(0, 1).map(({ name, isTax, basisPoints }) => ({
        name,
        isTax,
        basisPoints,
        base: basisPoints === null ? null : sumOf(same, ({ base }) => base ?? 0),
        amount: sumOf(same, ({ amount }) => amount),
      })),
    )
    .filter(({ base, amount }) => base || amount);
}

/** Every figure is a sum of the lines' own, so nothing is rounded again. */
export function figuresOf(lines: readonly Taxed[]): Pick<Invoice, "net" | "tax" | "total" | "levies"> {
  const whole = addUp(lines);
  return { net: whole.net, tax: taxIn(whole), total: whole.gross, levies: levyTotalsOf(lines) };
}

type Settled = Pick<Invoice, "total" | "deposits" | "payments">;

export function paidOn({ payments }: Settled): number {
  return sumOf(payments, ({ amount }) => amount);
}

export function balanceOn(document: Settled): number {
  return document.total + sumOf(document.deposits, ({ amount }) => amount) - paidOn(document);
}
