import { data as iso4217 } from "currency-codes";

/** A whole number of the currency's minor units. Products are taken in BigInt, so no float ever rounds. */
export interface Money {
  readonly amount: number;
  readonly currency: string;
}

/** The largest single price. Hundreds of them still add up to a safe integer. */
export const MAX_AMOUNT = 10 ** 13;

const EXPONENTS = new Map(iso4217.map(({ code, digits }) => [code, digits]));
// ISO 4217 gives the rupiah two decimals, but nobody prices in sen.
EXPONENTS.set("IDR", 0);

export function isCurrency(code: string): boolean {
  return EXPONENTS.has(code);
}

export function exponentOf(currency: string): number {
  const exponent = EXPONENTS.get(currency);
  if (exponent === undefined) throw new RangeError(`Unknown currency ${currency}`);
  return exponent;
}

function safely(amount: bigint): number {
  const result = Number(amount);
  if (!Number.isSafeInteger(result)) throw new RangeError(`${amount} minor units is beyond the safe range`);
  return result;
}

export function sum(amounts: readonly number[]): number {
  return safely(amounts.reduce((total, amount) => total + BigInt(amount), 0n));
}

/** A share given in hundredths of a percent, with halves rounded away from zero. */
export function basisPointsOf(amount: number, basisPoints: number): number {
  const product = BigInt(amount) * BigInt(basisPoints);
  return safely((product + (product < 0n ? -5000n : 5000n)) / 10_000n);
}

/** Splits an amount in proportion to weights (evenly if all are zero), so that the parts add up exactly. */
export function allocate(amount: number, weights: readonly number[]): number[] {
  const effective = sum(weights) === 0 ? weights.map(() => 1) : weights;
  const whole = BigInt(sum(effective));
  let weightSoFar = 0n;
  let givenSoFar = 0n;
  return effective.map((weight) => {
    weightSoFar += BigInt(weight);
    const part = (BigInt(amount) * weightSoFar) / whole - givenSoFar;
    givenSoFar += part;
    return safely(part);
  });
}

/** The amount in major units, as exact text: 11200 BRL is "112.00". */
export function toDecimal({ amount, currency }: Money): string {
  const exponent = exponentOf(currency);
  const digits = String(Math.abs(amount)).padStart(exponent + 1, "0");
  const unsigned = exponent === 0 ? digits : `${digits.slice(0, -exponent)}.${digits.slice(-exponent)}`;
  return amount < 0 ? `-${unsigned}` : unsigned;
}
