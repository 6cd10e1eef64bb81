import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import {
  actingTenant,
  applyChanges,
  basisPoints,
  currencyCode,
  defineInput,
  flag,
  integer,
  invalidField,
  isUuid,
  line,
  minorUnits,
  optional,
  percentage,
  sql,
  type Transaction,
} from "#kernel";
import { stockSchema } from "#kernel/graphql";
import { Extras } from "../extras/extra.entity";
import { lockToSave, requireRoomFor } from "../pricing/listed";
import type { ProductSelection } from "../pricing/port";
import { appliesToField, requireSensible, selectsNothing } from "../pricing/selection";
import { TaxMethod, type TaxRule, TaxRules } from "./tax-rule.entity";

const DEFAULT_ACCOUNTS = { tax: "2-1120", charge: "4-2000" };

export interface TaxRuleInput extends Pick<TaxRule, "name" | "method"> {
  readonly isTax?: boolean;
  readonly percent?: number;
  readonly amount?: number;
  readonly currency?: string;
  readonly accountCode?: string;
  readonly appliesTo?: ProductSelection;
  readonly onExtras?: boolean;
  readonly onServiceFee?: boolean;
  readonly position?: number;
  readonly active?: boolean;
}

export const TaxRuleInput = stockSchema<TaxRuleInput>((kinds) =>
  defineInput("TaxRuleInput", "All of the settings of a tax or a charge.", {
    name: line(100).describe("What buyers and invoices call it, such as VAT."),
    method: TaxMethod.input.describe("How it is worked out."),
    percent: optional(percentage(100)).describe("Its rate. Every method but PER_ADULT_NIGHT needs one."),
    amount: optional(minorUnits(1, 10 ** 11)).describe("For PER_ADULT_NIGHT: what one adult pays for one night."),
    currency: optional(currencyCode).describe("The amount's. It falls only on sales in this currency."),
    isTax: optional(flag).describe("False for a charge that the seller keeps, such as for service. True if left out."),
    accountCode: optional(line(20)).describe(
      `The account that it is credited to. If left out, ${DEFAULT_ACCOUNTS.tax} for a tax and ${DEFAULT_ACCOUNTS.charge} for a charge.`,
    ),
    appliesTo: appliesToField(kinds).describe(
      "What it falls on, which may name extras too. Every product, if left out. Empty for the service fee alone.",
    ),
    onExtras: optional(flag).describe("Whether it also falls on every extra that is bought with those products."),
    onServiceFee: optional(flag).describe("Whether it falls on the commercial policy's service fee."),
    position: optional(integer(0, 1_000_000)).describe(
      "Rules apply from the lowest. If left out, it stays where it is, or a new one comes last.",
    ),
    active: optional(flag).describe("False retires it."),
  }),
);

function requireFigures({ method, percent, amount, currency, onExtras, onServiceFee }: TaxRuleInput): void {
  const isFixed = method === "per_adult_night";
  const needed = isFixed ? { amount, currency } : { percent };
  const stray = isFixed ? { percent, onExtras, onServiceFee } : { amount, currency };
  for (const [field, value] of Object.entries(needed))
    if (value === undefined) throw invalidField(`input.${field}`, `is required for ${method.toUpperCase()}`);
  for (const [field, value] of Object.entries(stray))
    if (value !== undefined && value !== false)
      throw invalidField(`input.${field}`, `does not go with ${method.toUpperCase()}`);
}

async function requireTargets(
  tx: Transaction,
  tenantId: string,
  input: TaxRuleInput,
  earlier: TaxRule | null,
): Promise<void> {
  const { appliesTo = null, currency, method } = input;
  if (selectsNothing(appliesTo) && input.onServiceFee) return;
  const extras = await tx.find(Extras, { tenantId, id: { $in: [...(appliesTo?.productIds ?? [])].filter(isUuid) } });
  await requireSensible(tx, tenantId, appliesTo, {
    currency,
    nightsFor: method === "per_adult_night" ? "input.method" : undefined,
    known: [...(earlier?.appliesTo?.productIds ?? []), ...extras.map(({ id }) => id)],
  });
}

export async function lastPosition(tx: Transaction, tenantId: string): Promise<number> {
  const last = await tx.row<{ position: number | null }>(
    sql`select max(position) as position from commerce.tax_rules where tenant_id = ${tenantId}`,
  );
  return (last?.position ?? 0) + 1;
}

/** Saving a form twice would otherwise charge the tax twice. */
async function requireNoTwin(tx: Transaction, rule: Omit<TaxRule, "number" | "ownerId" | "ownerRole">): Promise<void> {
  const { id, tenantId, name, method, basisPoints, amount, currency, appliesTo } = rule;
  const alike = await tx.find(TaxRules, { tenantId, name, method, basisPoints, amount, currency, active: true });
  if (alike.some((other) => other.id !== id && isDeepStrictEqual(other.appliesTo, appliesTo)))
    throw invalidField(
      "input.name",
      "is that of an active rule with the same rate and products, which would be charged twice",
    );
}

export async function saveTaxRule(tx: Transaction, id: string | undefined, input: TaxRuleInput): Promise<TaxRule> {
  const tenantId = actingTenant(tx.actor);
  const earlier = await lockToSave(tx, TaxRules, "Tax rule", tenantId, id);
  requireFigures(input);
  await requireTargets(tx, tenantId, input, earlier);
  const { name, method, percent, isTax = true, active = true } = input;
  const values = {
    id: earlier?.id ?? randomUUID(),
    tenantId,
    name,
    method,
    isTax,
    active,
    accountCode: input.accountCode ?? DEFAULT_ACCOUNTS[isTax ? "tax" : "charge"],
    basisPoints: percent === undefined ? null : basisPoints(percent),
    amount: input.amount ?? null,
    currency: input.currency ?? null,
    appliesTo: input.appliesTo ?? null,
    onExtras: input.onExtras ?? false,
    onServiceFee: input.onServiceFee ?? false,
    position: input.position ?? earlier?.position ?? (await lastPosition(tx, tenantId)),
  };
  if (active) {
    await requireNoTwin(tx, values);
    await requireRoomFor(tx, TaxRules, "taxes and charges", values);
    await tx.ports.books.requireLevyAccount(tx, tenantId, { code: values.accountCode, name, isTax });
  }
  return earlier ? applyChanges(earlier, values) : tx.insert(TaxRules, { ...values, ownerId: null, ownerRole: null });
}
