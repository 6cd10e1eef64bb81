// A hotel's rows show their levies as two sums, service and tax. Release 0.1.0 kept only those.
import {
  addUp,
  allocate,
  basisPoints,
  basisPointsOf,
  type Context,
  chargesIn,
  type Levy,
  type Taxed,
  taxIn,
} from "#kernel";
import type { PricedNight } from "../availability/price";
import { HOUSE_RATES, houseRate } from "../properties/house-rates";
import type { Property } from "../properties/property.entity";
import type { TaxCode } from "./folio.entity";

const PPN = { name: "PPN", isTax: true, accountCode: "2-1110" };
const PPN_PERCENT = 11;

const TAXES = { pb1: HOUSE_RATES.pb1, ppn: PPN };

interface Summed {
  readonly service: number;
  readonly tax: number;
  readonly taxCode?: TaxCode | null;
  readonly levies?: readonly Levy[] | null;
}

function levyOf({ name, isTax, accountCode }: typeof PPN, amount: number, rate: number | null = null): Levy {
  return { ruleId: null, name, accountCode, isTax, isIncluded: false, basisPoints: rate, amount };
}

export function leviesOf({ levies, service, tax, taxCode }: Summed): readonly Levy[] {
  if (levies) return levies;
  const taxed = taxCode === "ppn" ? levyOf(PPN, tax, basisPoints(PPN_PERCENT)) : levyOf(TAXES.pb1, tax);
  return [levyOf(HOUSE_RATES.service, service), taxed].filter(({ amount }) => amount !== 0);
}

export function levyColumns(levies: readonly Levy[]): { service: number; tax: number; levies: readonly Levy[] } {
  return { service: chargesIn({ levies }), tax: taxIn({ levies }), levies };
}

/** The contract knows two taxes. A charge that bears only others has no code. */
export function shownTaxCode(usual: TaxCode | null, levies: readonly Levy[]): TaxCode | null {
  const taxes = levies.filter(({ isTax }) => isTax);
  const bearsIt = taxes.some(({ accountCode }) => usual && accountCode === TAXES[usual].accountCode);
  return bearsIt || taxes.length === 0 ? usual : null;
}

/** The tax that staff name for a charge of their own. */
export async function namedTax(ctx: Context, property: Property, code: TaxCode, net: number): Promise<Levy> {
  const { ruleId, percent } =
    code === "ppn" ? { ruleId: null, percent: PPN_PERCENT } : await houseRate(ctx, property, "pb1");
  const rate = basisPoints(percent);
  return { ...levyOf(TAXES[code], basisPointsOf(net, rate), rate), ruleId };
}

export function roomAndAddons({ parts, rate, discount, addons, service, tax }: PricedNight): [Taxed, Taxed] {
  if (parts) return [addUp(parts.slice(0, 1)), addUp(parts.slice(1))];
  // Service and tax were rounded once for the night, so its room and its add-ons share them.
  const nets = [rate - discount, addons];
  const [services, taxes] = [allocate(service, nets), allocate(tax, nets)];
  const taxed = (index: number): Taxed => {
    const [net = 0, ownService = 0, ownTax = 0] = [nets[index], services[index], taxes[index]];
    return { net, levies: leviesOf({ service: ownService, tax: ownTax }), gross: net + ownService + ownTax };
  };
  return [taxed(0), taxed(1)];
}

export function taxedNights(nights: readonly PricedNight[]): Taxed {
  return addUp(nights.flatMap(roomAndAddons));
}
