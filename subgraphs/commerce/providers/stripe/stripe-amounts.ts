import {
  describeAmount,
  exponentOf,
  isCurrency,
  type Money,
  type PaymentRequest,
  type ProviderCredentials,
} from "#kernel";

/** Where Stripe's unit is not Foyer's. It counts ISK and UGX in hundredths for compatibility, and MGA whole. */
const STRIPE_EXPONENTS: Readonly<Record<string, number>> = { IDR: 2, ISK: 2, UGX: 2, MGA: 0 };

/** Stripe's minimum in each currency that it pays out in. For another it converts, and so decides itself. */
// biome-ignore format: a table
const MINIMUMS: Readonly<Record<string, number>> = {
  AED: 200, AUD: 50, BRL: 50, CAD: 50, CHF: 50, CZK: 1500, DKK: 250, EUR: 50, GBP: 30, HKD: 400, HUF: 17_500, INR: 50,
  JPY: 50, MXN: 1000, MYR: 200, NOK: 300, NZD: 50, PLN: 200, RON: 200, SEK: 300, SGD: 50, THB: 1000, USD: 50,
};

function shiftOf(currency: string): number {
  return (STRIPE_EXPONENTS[currency] ?? exponentOf(currency)) - exponentOf(currency);
}

/** Stripe takes only multiples of this. In a currency with three decimals, the last must be 0. */
function stepOf(currency: string): number {
  return exponentOf(currency) === 3 ? 10 : 10 ** Math.max(0, -shiftOf(currency));
}

/** The amount in Stripe's unit, or null if Stripe cannot take it exactly. */
export function stripeAmount({ amount, currency }: Money): number | null {
  const shift = shiftOf(currency);
  const converted = shift < 0 ? amount / 10 ** -shift : amount * 10 ** shift;
  return amount % stepOf(currency) === 0 && Number.isSafeInteger(converted) ? converted : null;
}

/** What is finer than Foyer's unit, such as a part of a rupiah, is dropped. */
export function fromStripe(amount: number, code: string): Money {
  const currency = code.toUpperCase();
  const shift = isCurrency(currency) ? shiftOf(currency) : 0;
  return { amount: shift < 0 ? amount * 10 ** -shift : Math.floor(amount / 10 ** shift), currency };
}

export function inexactAmount({ amount, currency }: Money): { reason: string; message: string } {
  const step = describeAmount(stepOf(currency), currency);
  const message = `Stripe takes only multiples of ${step}, which ${describeAmount(amount, currency)} is not`;
  return { reason: "amount_not_supported", message };
}

export function stripeRefusal(
  request: PaymentRequest,
  { country }: ProviderCredentials,
): { reason: string; message: string } | null {
  const { amount, currency, method, payer } = request;
  const least = MINIMUMS[currency] ?? 0;
  if (amount < least)
    return { reason: "amount_too_small", message: `Stripe takes no less than ${describeAmount(least, currency)}` };
  if (stripeAmount(request) === null) return inexactAmount(request);
  if (method !== "pix") return null;
  if (currency !== "BRL") return { reason: "currency_not_supported", message: `PIX takes BRL, and not ${currency}` };
  if (country && country !== "BR" && !payer.taxId)
    return { reason: "tax_id_required", message: "PIX to a seller outside Brazil needs the buyer's CPF or CNPJ" };
  return null;
}
