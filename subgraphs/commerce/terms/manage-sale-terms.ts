import { randomUUID } from "node:crypto";
import { z } from "zod";
import {
  actingTenant,
  applyChanges,
  conflict,
  definedOnly,
  defineInput,
  flag,
  integer,
  invalidField,
  line,
  type Notice,
  optional,
  percentage,
  type Terms,
  type TermsTier,
  type Transaction,
} from "#kernel";
import { stockSchema } from "#kernel/graphql";
import { lockToSave, requireRoomFor } from "../pricing/listed";
import type { ProductSelection } from "../pricing/port";
import { appliesToField, requireSensible } from "../pricing/selection";
import { TERMS_PRESETS, TermsPreset } from "./presets";
import { SaleTerms, type SaleTermsRow } from "./sale-terms.entity";

const NoticeInput = defineInput("NoticeInput", "How long before a booking's start. Give either hours or days.", {
  hoursAhead: optional(integer(0, 17_544)).describe("Hours before the start."),
  daysAhead: optional(integer(0, 731)).describe("Calendar days before the date of the start, in its own zone."),
})
  .refine(
    ({ hoursAhead, daysAhead }) => (hoursAhead === undefined) !== (daysAhead === undefined),
    "must give either hoursAhead or daysAhead",
  )
  .transform((notice) => definedOnly(notice) as Notice);

const TierInput = defineInput("TermsTierInput", "What goes back to a buyer who cancels with enough notice.", {
  notice: NoticeInput.describe("The least notice."),
  percent: percentage(100).describe("The share of the price that goes back."),
  refundsFees: optional(flag).describe("Whether the same share of the service fee does."),
}).transform(({ notice, ...tier }): TermsTier => ({ ...notice, ...tier }));

export interface SaleTermsInput
  extends Partial<Pick<Terms, "tiers" | "coolingOffDays" | "noShow" | "changeDeadline" | "cutOffHours">> {
  readonly name: string;
  readonly appliesTo?: ProductSelection;
  readonly preset?: TermsPreset;
  readonly active?: boolean;
}

export const SaleTermsInput = stockSchema<SaleTermsInput>((kinds) =>
  defineInput("SaleTermsInput", "All of the settings of a seller's own terms. Give a preset, tiers, or both.", {
    name: line(200).describe("Its name, for staff."),
    appliesTo: appliesToField(kinds),
    preset: optional(TermsPreset.input).describe("What to start from. The other fields replace its parts."),
    tiers: optional(z.array(TierInput).max(10, "must have at most 10 items")).describe(
      "The longest notice first. An empty list makes it non-refundable.",
    ),
    coolingOffDays: optional(integer(1, 365)).describe("For so many days after the sale, everything goes back."),
    noShow: optional(
      defineInput("NoShowChargeInput", "What is owed for a booking that is not used.", {
        percent: percentage(100).describe("The share of the price."),
        firstNightOnly: optional(flag).describe("Whether that is a share of a stay's first night alone."),
      }),
    ).describe("What a no-show owes. If left out, what the product would ask without these terms."),
    changeDeadline: optional(NoticeInput).describe(
      "Until when the buyer can change a booking. If left out, for as long as cancelling is free.",
    ),
    cutOffHours: optional(integer(0, 17_544)).describe("The public cannot buy less than so many hours ahead."),
    active: optional(flag).describe("False retires them."),
  }),
);

function requireFallingTiers(tiers: readonly TermsTier[]): void {
  const lengthOf = (tier: TermsTier): number => ("hoursAhead" in tier ? tier.hoursAhead : tier.daysAhead);
  for (const [index, tier] of tiers.entries()) {
    const before = tiers[index - 1];
    if (!before) continue;
    const path = `input.tiers.${index}`;
    if ("hoursAhead" in tier !== "hoursAhead" in before)
      throw invalidField(`${path}.notice`, "must count in hours or in days, as the tier before it does");
    if (lengthOf(tier) >= lengthOf(before))
      throw invalidField(`${path}.notice`, "must be shorter than that of the tier before it");
    if (tier.percent > before.percent)
      throw invalidField(`${path}.percent`, "must not be more than longer notice gives back");
  }
}

function termsFrom({ preset, tiers, coolingOffDays, noShow, changeDeadline, cutOffHours }: SaleTermsInput): Terms {
  const base: Terms | undefined = preset && TERMS_PRESETS[preset];
  const chosen = tiers ?? base?.tiers;
  if (!chosen) throw invalidField("input.tiers", "or a preset is required; an empty list makes it non-refundable");
  requireFallingTiers(chosen);
  return {
    tiers: chosen,
    coolingOffDays: coolingOffDays ?? base?.coolingOffDays,
    noShow: noShow ?? base?.noShow,
    changeDeadline,
    cutOffHours,
  };
}

function overlaps(first: ProductSelection, second: ProductSelection): boolean {
  if (!first || !second) return first === second;
  return (
    first.kinds.some((kind) => second.kinds.includes(kind)) ||
    first.productIds.some((id) => second.productIds.includes(id))
  );
}

export async function saveSaleTerms(
  tx: Transaction,
  id: string | undefined,
  input: SaleTermsInput,
): Promise<SaleTermsRow> {
  const tenantId = actingTenant(tx.actor);
  const earlier = await lockToSave(tx, SaleTerms, "Terms", tenantId, id);
  const { name, appliesTo = null, active = true } = input;
  const values = { id: earlier?.id ?? randomUUID(), tenantId, name, appliesTo, active, terms: termsFrom(input) };
  await requireSensible(tx, tenantId, appliesTo, {
    nightsFor: input.noShow?.firstNightOnly ? "input.noShow.firstNightOnly" : undefined,
    known: earlier?.appliesTo?.productIds,
  });
  if (active) {
    await requireRoomFor(tx, SaleTerms, "sets of terms", values);
    const others = await tx.find(SaleTerms, { tenantId, active: true });
    const rival = others.find((other) => other.id !== values.id && overlaps(other.appliesTo, appliesTo));
    if (rival)
      throw conflict("TERMS_OVERLAP", `The terms "${rival.name}" already apply to some of the same`, { id: rival.id });
  }
  return earlier ? applyChanges(earlier, values) : tx.insert(SaleTerms, values);
}
