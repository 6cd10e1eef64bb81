// A hotel's service charge and PB1 are two of its tenant's tax rules, which its own settings show as percentages.
import type { Context, Transaction } from "#kernel";
import type { OwnedRate } from "../../commerce/port";
import type { Property } from "./property.entity";

export const HOUSE_RATES = {
  service: { role: "service", name: "Service charge", isTax: false, accountCode: "4-2000", compounds: false },
  pb1: { role: "pb1", name: "PB1", isTax: true, accountCode: "2-1100", compounds: true },
} as const satisfies Record<string, OwnedRate>;

export function houseRate(
  ctx: Context,
  { id }: Pick<Property, "id">,
  role: keyof typeof HOUSE_RATES,
): Promise<{ ruleId: string | null; percent: number }> {
  return ctx.ports.ownedPricing.rateOf(ctx, id, role);
}

/** What is left out stays. */
export async function setHouseRates(
  tx: Transaction,
  property: Property,
  { servicePercent, taxPercent }: { servicePercent?: number; taxPercent?: number },
): Promise<void> {
  const { ownedPricing } = tx.ports;
  if (servicePercent !== undefined) await ownedPricing.setRate(tx, property, HOUSE_RATES.service, servicePercent);
  if (taxPercent !== undefined) await ownedPricing.setRate(tx, property, HOUSE_RATES.pb1, taxPercent);
}
