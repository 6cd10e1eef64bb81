import { data as iso4217 } from "currency-codes";

/** A whole number of the currency's minor units. Whatever could pass the safe integers is worked out in BigInt, so nothing rounds. */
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
  let total = 0;
  for (const amount of amounts) {
    total += amount;
    if (!Number.isSafeInteger(amount) || !Number.isSafeInteger(total))
      return safely(amounts.reduce((exact, each) => exact + BigInt(each), 0n));
  }
  return total;
}

/** The amount times a fraction, with halves rounded away from zero. */
export function fractionOf(amount: number, numerator: number, denominator: number): number {
  const doubled = 2n * BigInt(amount) * BigInt(numerator);
  const whole = BigInt(denominator);
  return safely((doubled + (doubled < 0n ? -whole : whole)) / (2n * whole));
}

/** A share given in hundredths of a percent, with halves rounded away from zero. */
export function basisPointsOf(amount: number, basisPoints: number): number {
  return fractionOf(amount, basisPoints, 10_000);
}

/** Splits an amount in proportion to weights (evenly if all are zero), so that the parts add up exactly. */
export function allocate(amount: number, weights: readonly number[]): number[] {
  if (weights.length === 1 && Number.isSafeInteger(amount)) return [amount];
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

/** As `allocate`, for weights that are not all zero. The odd units go to the largest remainders, the first among equals. */
export function allocateByRemainder(amount: number, weights: readonly number[]): number[] {
  const whole = BigInt(sum(weights));
  const exact = weights.map((weight, index) => ({ index, product: BigInt(amount) * BigInt(weight) }));
  const parts = exact.map(({ product }) => safely(product / whole));
  const byRemainder = exact.toSorted((first, second) => Number((second.product % whole) - (first.product % whole)));
  const favoured = new Set(byRemainder.slice(0, amount - sum(parts)).map(({ index }) => index));
  return parts.map((part, index) => (favoured.has(index) ? part + 1 : part));
}

/** The amount in major units, as exact text: 11200 BRL is "112.00". */
export function toDecimal({ amount, currency }: Money): string {
  const exponent = exponentOf(currency);
  const digits = String(Math.abs(amount)).padStart(exponent + 1, "0");
  const unsigned = exponent === 0 ? digits : `${digits.slice(0, -exponent)}.${digits.slice(-exponent)}`;
  return amount < 0 ? `-${unsigned}` : unsigned;
}

/** Clients work out amounts in binary, where 33.3 times 3 is 99.89999999999999. This is how far off a unit may be. */
const FLOAT_ERROR = 1e-6;

/** The whole number that the value is within a millionth of, or else the value. */
export function withoutFloatError(value: number): number {
  const whole = Math.round(value);
  return Math.abs(value - whole) <= FLOAT_ERROR ? whole || 0 : value;
}

/** A JSON number's digits. JavaScript would write a tiny one with an exponent. */
export function decimalText(value: number): string {
  return value !== 0 && Math.abs(value) < 1e-6 ? value.toFixed(20) : String(value);
}

/**
 * Major units, as text with no sign, in minor units. Null if they are more than a millionth of a minor unit off.
 * It goes by the digits, because 19.99 times 100 is not 1999 in binary.
 */
export function fromDecimal(decimal: string, currency: string): number | null {
  const exponent = exponentOf(currency);
  const [whole = "", fraction = ""] = decimal.split(".");
  const beyond = fraction.slice(exponent);
  const roundsUp = /^9{6}/.test(beyond);
  if (!roundsUp && Number(`0.${beyond}`) > FLOAT_ERROR) return null;
  return Number(whole + fraction.slice(0, exponent).padEnd(exponent, "0")) + (roundsUp ? 1 : 0);
}
