// What a swap keeps of a line's price, and what is left to be priced. These are pure.

import type { ExtraChoice, LinePart, ListPrice } from "#kernel";
import { addUp, allocate, basisPointsOf, fractionOf, sumOf, takeShare, withoutFixedLevies } from "#kernel";
import type { BookedExtra } from "../pricing/port";
import type { DatedExtra } from "../pricing/price-goods";

export interface Kept<Added> {
  readonly kept: LinePart[];
  readonly added: Added[];
}

/** The first so many of the parts, each with its share of the discount and the levies. */
function firstOf(parts: readonly LinePart[], wanted: number): LinePart[] {
  let rest = wanted;
  return parts.flatMap((part) => {
    const quantity = Math.min(rest, part.quantity);
    rest -= quantity;
    if (quantity === 0) return [];
    if (quantity === part.quantity) return [part];
    const { taken } = takeShare(part, fractionOf(part.gross, quantity, part.quantity));
    return [{ ...taken, quantity, discount: fractionOf(part.discount, quantity, part.quantity) }];
  });
}

function quantityOf(parts: readonly LinePart[]): number {
  return sumOf(parts, ({ quantity }) => quantity);
}

function partsFor(former: readonly LinePart[], { name, date, unit = 0, formerUnit = unit }: ListPrice): LinePart[] {
  return former.filter((part) => part.name === (name ?? null) && part.date === date && (part.unit ?? 0) === formerUnit);
}

/** Release 0.1.0 and channels give a line one sum. It is shared among what the booking has, in proportion to the list prices. */
function itemised(former: readonly LinePart[], prices: readonly ListPrice[]): readonly LinePart[] {
  const had = prices.filter(({ kept }) => kept);
  if (had.every((price) => quantityOf(partsFor(former, price)) >= (price.kept ?? 0))) return former;
  let left = addUp(former);
  const shares = allocate(
    left.gross,
    had.map(({ amount, formerAmount = amount, kept = 0 }) => formerAmount * kept),
  );
  return had.map(({ name = null, date, unit, formerUnit = unit, kept: quantity = 1 }, index) => {
    const share = takeShare(left, shares[index] ?? 0);
    left = share.left;
    const unitPrice = fractionOf(share.taken.gross, 1, quantity);
    return { ...share.taken, type: "price", name, date, unit: formerUnit, quantity, unitPrice, discount: 0 };
  });
}

/** Its levies stay at the rates that it was sold with: shares follow its price, and amounts for each adult its party. */
function forParty(part: LinePart, { adults, partyChange }: ListPrice, isPercentOff: boolean): LinePart {
  if (!partyChange) return part;
  const unitPrice = Math.max(0, part.unitPrice + partyChange.supplement);
  const listed = unitPrice * part.quantity;
  const discount =
    isPercentOff && part.unitPrice > 0
      ? fractionOf(part.discount, unitPrice, part.unitPrice)
      : Math.min(part.discount, listed);
  const [price, formerPrice] = [listed - discount, part.unitPrice * part.quantity - part.discount];
  const shares = withoutFixedLevies(part).levies;
  const levies = part.levies.map((levy) => {
    if (!shares.includes(levy))
      return { ...levy, amount: fractionOf(levy.amount, adults ?? 0, partyChange.formerAdults) };
    return {
      ...levy,
      amount:
        formerPrice > 0 ? fractionOf(levy.amount, price, formerPrice) : basisPointsOf(price, levy.basisPoints ?? 0),
    };
  });
  const net = price - sumOf(levies, ({ isIncluded, amount }) => (isIncluded ? amount : 0));
  return { ...part, adults, unitPrice, discount, net, levies, gross: net + sumOf(levies, ({ amount }) => amount) };
}

export function keepPrices(
  parts: readonly LinePart[],
  prices: readonly ListPrice[],
  isPercentOff: boolean,
): Kept<ListPrice> {
  const former = itemised(
    parts.filter(({ type }) => type === "price"),
    prices,
  );
  const result: Kept<ListPrice> = { kept: [], added: [] };
  for (const price of prices) {
    const { quantity = 1, kept = 0, unit } = price;
    const staying = firstOf(partsFor(former, price), Math.min(quantity, kept));
    result.kept.push(
      ...staying.map(({ unit: _former, ...part }) => ({
        ...forParty(part, price, isPercentOff),
        ...(unit && { unit }),
      })),
    );
    if (quantity > kept) result.added.push({ ...price, quantity: quantity - kept });
  }
  return result;
}

/** A line's extras, one entry for each price that some of them were booked at. */
export function extrasIn(parts: readonly LinePart[]): BookedExtra[] {
  const [firstNight] = parts.flatMap(({ type, date }) => (type === "extra" && date) || []).sort();
  return parts.flatMap(({ extra, date, name, unitPrice: price, quantity }) =>
    extra && date === firstNight ? [{ ...extra, name: name ?? "", price, quantity }] : [],
  );
}

/** Of the wanted extras, those that the line has, at their prices, and those that are still to be looked up. */
export function keepChoices(
  booked: readonly BookedExtra[],
  wanted: readonly ExtraChoice[],
): { kept: BookedExtra[]; missing: number[] } {
  const left = new Map(booked.map((extra) => [extra, extra.quantity]));
  const missing = wanted.map(({ code, quantity = 1 }) => {
    let rest = quantity;
    for (const [extra, has] of left) {
      const taken = extra.code === code ? Math.min(rest, has) : 0;
      left.set(extra, has - taken);
      rest -= taken;
    }
    return rest;
  });
  const kept = booked.map((extra) => ({ ...extra, quantity: extra.quantity - (left.get(extra) ?? 0) }));
  return { kept: kept.filter(({ quantity }) => quantity > 0), missing };
}

/** An extra that is charged once follows the first night. One for each night is priced for a new night as it was booked. */
export function keepExtras(parts: readonly LinePart[], extras: readonly DatedExtra[]): Kept<DatedExtra> {
  const unused = parts.filter(({ type }) => type === "extra");
  const result: Kept<DatedExtra> = { kept: [], added: [] };
  for (const extra of extras) {
    const { code, price, perNight, quantity, date } = extra;
    const index = unused.findIndex(
      (part) =>
        part.extra?.code === code &&
        part.unitPrice === price &&
        part.quantity >= quantity &&
        (!perNight || part.date === date),
    );
    if (index < 0) result.added.push(extra);
    else result.kept.push(...firstOf(unused.splice(index, 1), quantity).map((part) => ({ ...part, date })));
  }
  return result;
}
