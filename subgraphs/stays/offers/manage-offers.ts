import type { z } from "zod";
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
import { type SaveTarget, saveInProperty } from "../properties/find-properties";
import { decimalAmount, toMinor, toPositiveMinor } from "../shared/amounts";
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

export function savePromoCode(tx: Transaction, target: SaveTarget, input: PromoCodeInput): Promise<PromoCode> {
  const { code, percentOff = null, validFrom = null, validUntil = null, minNights = 1, maxUses = null } = input;
  return saveInProperty(tx, PromoCodes, "Promo code", target, ({ currency }, earlier) => {
    if ((percentOff === null) === (input.amountOff === undefined))
      throw invalidField("input.percentOff", "or else an amount off is required, and not both");
    if (validFrom && validUntil && validUntil < validFrom)
      throw invalidField("input.validUntil", "must not be before the first date");
    const uses = earlier?.uses ?? 0;
    if (maxUses !== null && maxUses < uses)
      throw invalidField("input.maxUses", `must be at least the ${uses} uses so far`);
    const off = input.amountOff === undefined ? null : toPositiveMinor(input.amountOff, currency, "input.amountOff");
    return {
      code,
      percentOff,
      amountOff: off,
      validFrom,
      validUntil,
      minNights,
      maxUses,
      uses,
      active: input.active ?? true,
    };
  });
}

export function saveAddon(tx: Transaction, target: SaveTarget, input: AddonInput): Promise<Addon> {
  return saveInProperty(tx, Addons, "Add-on", target, ({ currency }) => ({
    ...input,
    price: toMinor(input.price, currency, "input.price"),
    nightly: input.nightly ?? false,
    active: input.active ?? true,
  }));
}

export function saveChannel(tx: Transaction, target: SaveTarget, input: ChannelInput): Promise<Channel> {
  return saveInProperty(tx, Channels, "Channel", target, () => ({ ...input, active: input.active ?? true }));
}
