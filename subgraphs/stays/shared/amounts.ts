import { z } from "zod";
import { exponentOf, fromDecimal, invalidField, MAX_AMOUNT, toDecimal } from "#kernel";

/** In minor units. It leaves room for a year of nights in many rooms to add up exactly. */
const LARGEST_AMOUNT = 10 ** 11;

/** An amount as a hotel quotes it. Only its property knows how many decimals it may have. */
export function decimalAmount(description: string): z.ZodString {
  return z
    .string()
    .trim()
    .regex(/^\d{1,15}(\.\d{1,30})?$/, "must be an amount that is not negative, such as 850000 or 120.50")
    .describe(`${description} In the property's major unit, as exact text such as "120.50".`);
}

export function toMinor(decimal: string, currency: string, field: string): number {
  const amount = fromDecimal(decimal, currency);
  if (amount === null) throw invalidField(field, `must have at most ${exponentOf(currency)} decimals in ${currency}`);
  if (amount > LARGEST_AMOUNT) throw invalidField(field, `must be at most ${toMajor(LARGEST_AMOUNT, currency)}`);
  return amount;
}

export function toPositiveMinor(decimal: string, currency: string, field: string): number {
  const amount = toMinor(decimal, currency, field);
  if (amount === 0) throw invalidField(field, "must be more than 0");
  return amount;
}

/** For event payloads, which give amounts as the hotel contract does. */
export function toMajor(amount: number, currency: string): number {
  return Number(toDecimal({ amount, currency }));
}

/** Refuses a bill that is too large to add up exactly. */
export function requireBillable(amounts: readonly number[], field: string): void {
  if (amounts.reduce((total, amount) => total + amount, 0) > MAX_AMOUNT)
    throw invalidField(field, "come to more than one bill can hold");
}
