import { randomUUID } from "node:crypto";
import {
  applyChanges,
  calendarDate,
  currencyCode,
  defineInput,
  flag,
  integer,
  invalidField,
  minorUnits,
  optional,
  percentage,
  type Transaction,
} from "#kernel";
import { stockSchema } from "#kernel/graphql";
import { lockToSave, requireFreeCode, type SaveTarget, selectionToSave } from "../pricing/listed";
import type { ProductSelection, PromoCodeValues } from "../pricing/port";
import { appliesToField, requireSensible } from "../pricing/selection";
import { type PromoCode, PromoCodes, promoCodeText } from "./promo-code.entity";

export type PromoCodeInput = PromoCodeValues & { readonly appliesTo?: ProductSelection };

export const PromoCodeInput = stockSchema<PromoCodeInput>((kinds) =>
  defineInput("PromoCodeInput", "All of a promo code's settings. Give either a percentage or an amount.", {
    code: promoCodeText.describe("What buyers type, in any case."),
    percentOff: optional(percentage(100).refine((percent) => percent > 0, "must be more than 0")).describe(
      "A share off each list price.",
    ),
    amountOff: optional(minorUnits(1)).describe("An amount off one order, shared among its lines."),
    currency: optional(currencyCode).describe("The amount's."),
    appliesTo: appliesToField(kinds),
    from: optional(calendarDate).describe("The first date on which it can be used to buy."),
    to: optional(calendarDate).describe("The last date on which it can be used to buy."),
    minNights: optional(integer(1, 365)).describe("The shortest stay that it applies to."),
    maxUses: optional(integer(1, 1_000_000_000)).describe("How many orders may use it; any number if left out."),
    active: optional(flag).describe("False retires it."),
  })
    .refine(({ amountOff, currency }) => (amountOff === undefined) === (currency === undefined), {
      path: ["currency"],
      error: "is required with an amount off, and goes with nothing else",
    })
    .refine(({ from, to }) => !from || !to || from <= to, { path: ["to"], error: "must not be before the first date" })
    .transform(({ from = null, to = null, percentOff = null, amountOff = null, currency = null, ...input }) => ({
      ...input,
      percentOff,
      amountOff,
      currency,
      validFrom: from,
      validUntil: to,
      minNights: input.minNights ?? 1,
      maxUses: input.maxUses ?? null,
      active: input.active ?? true,
    }))
    .describe("All of its settings."),
);

export async function savePromoCode(tx: Transaction, target: SaveTarget, input: PromoCodeInput): Promise<PromoCode> {
  const { tenantId } = target;
  const { percentOff, amountOff, currency, minNights, maxUses } = input;
  const earlier = await lockToSave(tx, PromoCodes, "Promo code", tenantId, target.id);
  if ((percentOff === null) === (amountOff === null))
    throw invalidField("input.percentOff", "or else an amount off is required, and not both");
  const uses = earlier?.uses ?? 0;
  if (maxUses !== null && maxUses < uses)
    throw invalidField("input.maxUses", `must be at least the ${uses} uses so far`);
  const values = {
    ...input,
    id: earlier?.id ?? randomUUID(),
    tenantId,
    ownerId: earlier?.ownerId ?? target.ownerId ?? null,
    appliesTo: selectionToSave(target, earlier, input.appliesTo),
    uses,
  };
  await requireSensible(tx, tenantId, values.appliesTo, {
    currency,
    nightsFor: minNights > 1 ? "input.minNights" : undefined,
    known: earlier?.appliesTo?.productIds,
  });
  await requireFreeCode(tx, PromoCodes, "a promo code", values);
  return earlier ? applyChanges(earlier, values) : tx.insert(PromoCodes, values);
}
