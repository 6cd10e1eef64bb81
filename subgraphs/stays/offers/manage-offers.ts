import type { z } from "zod";
import type { Source } from "#kernel";
import {
  calendarDate,
  defineInput,
  flag,
  integer,
  invalidField,
  line,
  optional,
  percentage,
  type Transaction,
} from "#kernel";
import { chosenProperty, propertyOf, type SaveTarget, saveInProperty } from "../properties/find-properties";
import type { Property } from "../properties/property.entity";
import { decimalAmount, toMinor, toPositiveMinor } from "../shared/amounts";
import type { Placed } from "../shared/rows";
import { findOwned, rowById } from "../shared/rows";
import {
  type Addon,
  Addons,
  addonCodeInput,
  type Channel,
  Channels,
  type PromoCode,
  PromoCodes,
  promoCodeInput,
  sourceInput,
} from "./offer.entity";

const active = optional(flag).describe("False retires it.");
const amountOff = decimalAmount("An amount off the rooms of a whole stay.");

export const PromoCodeInput = defineInput(
  "HotelPromoCodeInput",
  "All of a promo code's settings. Give either a percentage or an amount.",
  {
    code: promoCodeInput.describe("What guests type, in any case. Unique in the property."),
    percentOff: optional(percentage(100)).describe("A share off each night's rate."),
    amountOff: optional(amountOff).describe(String(amountOff.description)),
    validFrom: optional(calendarDate).describe("The first date on which it can be used to book."),
    validUntil: optional(calendarDate).describe("The last date on which it can be used to book."),
    minNights: optional(integer(1, 365)).describe("The shortest stay that it applies to."),
    maxUses: optional(integer(1, 1_000_000_000)).describe("How many bookings may use it; any number if left out."),
    active,
  },
);
export type PromoCodeInput = z.output<typeof PromoCodeInput>;

export const AddonInput = defineInput("HotelAddonInput", "All of an add-on's settings.", {
  code: addonCodeInput.describe("What bookings ask for it by, in any case. Unique in the property."),
  name: line(200).describe("Its name."),
  price: decimalAmount("The price of one, before service and tax."),
  nightly: optional(flag).describe("Whether it is charged for every night, and not once."),
  active,
});
export type AddonInput = z.output<typeof AddonInput>;

export const ChannelInput = defineInput("HotelChannelInput", "All of a sales channel's settings.", {
  source: sourceInput.describe("The source that its reservations carry, such as ota:booking."),
  name: line(200).describe("Who is owed the commission."),
  commissionPercent: percentage(100).describe("Its share of room revenue, billed at check-out."),
  active,
});
export type ChannelInput = z.output<typeof ChannelInput>;

/** The hotel of the row that the caller named, or else the chosen one. The tenant's other codes and extras are not found. */
async function ownerAndId(
  tx: Transaction,
  source: Source<Placed>,
  what: string,
  target: SaveTarget,
): Promise<[Property, string | undefined]> {
  if (target.id === undefined) return [await chosenProperty(tx, target.propertyId), undefined];
  const earlier = await findOwned(tx, source, target.id, what);
  return [await propertyOf(tx, earlier), earlier.id];
}

export async function savePromoCode(tx: Transaction, target: SaveTarget, input: PromoCodeInput): Promise<PromoCode> {
  const { code, percentOff = null, validFrom = null, validUntil = null, minNights = 1, maxUses = null } = input;
  const [property, id] = await ownerAndId(tx, PromoCodes, "Promo code", target);
  const { currency } = property;
  if (validFrom && validUntil && validUntil < validFrom)
    throw invalidField("input.validUntil", "must not be before the first date");
  const off = input.amountOff === undefined ? null : toPositiveMinor(input.amountOff, currency, "input.amountOff");
  const values = {
    code,
    percentOff,
    amountOff: off,
    currency,
    validFrom,
    validUntil,
    minNights,
    maxUses,
    active: input.active ?? true,
  };
  return rowById(tx, PromoCodes, await tx.ports.ownedPricing.savePromoCode(tx, property, id, values));
}

export async function saveAddon(tx: Transaction, target: SaveTarget, input: AddonInput): Promise<Addon> {
  const [property, id] = await ownerAndId(tx, Addons, "Add-on", target);
  const { currency } = property;
  const { code, name, nightly = false } = input;
  const price = toMinor(input.price, currency, "input.price");
  const values = { code, name, price, currency, perNight: nightly, active: input.active ?? true };
  return rowById(tx, Addons, await tx.ports.ownedPricing.saveExtra(tx, property, id, values));
}

export function saveChannel(tx: Transaction, target: SaveTarget, input: ChannelInput): Promise<Channel> {
  return saveInProperty(tx, Channels, "Channel", target, () => ({ ...input, active: input.active ?? true }));
}
