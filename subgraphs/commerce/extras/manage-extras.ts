import { randomUUID } from "node:crypto";
import { applyChanges, currencyCode, defineInput, flag, line, minorUnits, optional, type Transaction } from "#kernel";
import { stockSchema } from "#kernel/graphql";
import { lockToSave, requireFreeCode, requireRoomFor, type SaveTarget, selectionToSave } from "../pricing/listed";
import type { ExtraValues, ProductSelection } from "../pricing/port";
import { appliesToField, requireSensible } from "../pricing/selection";
import { type Extra, Extras } from "./extra.entity";

export type ExtraInput = ExtraValues & { readonly appliesTo?: ProductSelection };

export const ExtraInput = stockSchema<ExtraInput>((kinds) =>
  defineInput("ExtraInput", "All of an extra's settings.", {
    code: line(40).toLowerCase().describe("What a checkout asks for it by, in any case."),
    name: line(200).describe("Its name."),
    price: minorUnits(0, 10 ** 11).describe("The list price of one."),
    currency: currencyCode.describe("The price's. It is offered only with what is sold in this currency."),
    perNight: optional(flag).describe("Whether it is charged for every night of a stay, and not once."),
    appliesTo: appliesToField(kinds).describe("What it can be bought with. Every product, if left out."),
    active: optional(flag).describe("False retires it."),
  })
    .transform(({ perNight = false, active = true, ...input }) => ({ ...input, perNight, active }))
    .describe("All of its settings."),
);

export async function saveExtra(tx: Transaction, target: SaveTarget, input: ExtraInput): Promise<Extra> {
  const { tenantId } = target;
  const earlier = await lockToSave(tx, Extras, "Extra", tenantId, target.id);
  const values = {
    ...input,
    id: earlier?.id ?? randomUUID(),
    tenantId,
    ownerId: earlier?.ownerId ?? target.ownerId ?? null,
    appliesTo: selectionToSave(target, earlier, input.appliesTo),
  };
  await requireSensible(tx, tenantId, values.appliesTo, {
    currency: input.currency,
    nightsFor: input.perNight ? "input.perNight" : undefined,
    known: earlier?.appliesTo?.productIds,
  });
  await requireFreeCode(tx, Extras, "an extra", values);
  if (input.active) await requireRoomFor(tx, Extras, "extras", values);
  return earlier ? applyChanges(earlier, values) : tx.insert(Extras, values);
}
