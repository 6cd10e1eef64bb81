import { allocate, basisPoints, basisPointsOf, sum, sumOf } from "#kernel";
import type { PromoCode } from "../offers/offer.entity";
import type { BookedAddon } from "../offers/use-offers";
import type { Property } from "../properties/property.entity";
import { requireBillable } from "../shared/amounts";

type Levies = Pick<Property, "servicePercent" | "taxPercent">;

export interface Surcharged {
  readonly service: number;
  readonly tax: number;
  readonly total: number;
}

/** Service on the net amount, then tax on the two together, each rounded half up. */
export function withServiceAndTax(net: number, { servicePercent, taxPercent }: Levies): Surcharged {
  const service = basisPointsOf(net, basisPoints(servicePercent));
  const tax = basisPointsOf(net + service, basisPoints(taxPercent));
  return { service, tax, total: net + service + tax };
}

export interface RatedNight {
  /** Which of the reservation's rooms it is. */
  readonly position: number;
  readonly roomTypeId: string;
  readonly date: string;
  readonly rate: number;
}

export interface PricedNight extends RatedNight, Surcharged {
  readonly discount: number;
  readonly addons: number;
}

type Promo = Pick<PromoCode, "percentOff" | "amountOff">;

function discounts(rates: readonly number[], promo: Promo | null): number[] {
  if (promo?.amountOff) return allocate(Math.min(promo.amountOff, sum(rates)), rates);
  return rates.map((rate) => basisPointsOf(rate, basisPoints(promo?.percentOff ?? 0)));
}

/** Add-ons go on the first room: nightly ones on each of its nights, and the others on the first. */
export function priceNights(
  nights: readonly RatedNight[],
  levies: Levies,
  promo: Promo | null,
  addons: readonly BookedAddon[] = [],
): PricedNight[] {
  const extras = nights.map(({ position }, index) =>
    position > 0 ? 0 : sumOf(addons, ({ nightly, price, qty }) => (nightly || index === 0 ? price * qty : 0)),
  );
  const rates = nights.map(({ rate }) => rate);
  requireBillable([...rates, ...extras], "input.rooms");
  const off = discounts(rates, promo);
  return nights.map(({ position, roomTypeId, date, rate }, index) => {
    const [discount = 0, extra = 0] = [off[index], extras[index]];
    const { service, tax, total } = withServiceAndTax(rate - discount + extra, levies);
    return { position, roomTypeId, date, rate, discount, addons: extra, service, tax, total };
  });
}
