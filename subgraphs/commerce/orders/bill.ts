import { type OfferItem, priceOf, refused, type Stock, sum } from "#kernel";
import { type Policy, serviceFee } from "../policies/policy.entity";

/** What one offer or hold has to be paid for. */
export interface Priced<Item extends OfferItem = OfferItem> {
  readonly stock: Pick<Stock, "kind" | "hasServiceFee">;
  readonly currency: string;
  readonly items: readonly Item[];
}

interface BillLine<Source extends Priced> {
  readonly kind: string;
  readonly description: string;
  readonly amount: number;
  readonly currency: string;
  readonly item: Source["items"][number];
  readonly source: Source;
}

export interface Bill<Source extends Priced = Priced> {
  readonly currency: string;
  readonly subtotal: number;
  readonly serviceFee: number;
  readonly total: number;
  readonly lines: readonly BillLine<Source>[];
}

/** The one place where list prices become a total, for quotes and orders alike. */
export function billFor<Source extends Priced>(sources: readonly Source[], policy: Policy): Bill<Source> {
  const currencies = sources.map(({ currency }) => currency);
  const [currency = ""] = currencies;
  if (currencies.some((other) => other !== currency)) {
    const named = currencies.map((code, index) => `line ${index} is in ${code}`).join(", ");
    throw refused("MIXED_CURRENCIES", `An order takes one currency, but ${named}`, { currencies });
  }
  const lines = sources.flatMap((source) =>
    source.items.map((item) => {
      const { kind } = source.stock;
      return { kind, description: item.description, amount: priceOf(item), currency, item, source };
    }),
  );
  const subtotal = sum(lines.map(({ amount }) => amount));
  const charged = lines.filter(({ source }) => source.stock.hasServiceFee).map(({ amount }) => amount);
  const fee = charged.length > 0 ? serviceFee(policy, { amount: sum(charged), currency }) : 0;
  return { currency, subtotal, serviceFee: fee, total: subtotal + fee, lines };
}
