import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  basisPoints,
  type Context,
  currencyCode,
  defineInput,
  instant,
  line,
  minorUnits,
  optional,
  percentage,
  sql,
  type Transaction,
  timeZone,
} from "#kernel";
import { PLATFORM_POLICY, Policies, type Policy } from "./policy.entity";

export const CreatePolicyInput = defineInput(
  "CreateCommercialPolicyInput",
  "A new version of the tenant's commercial policy.",
  {
    version: line(64)
      .refine((name) => name.toLowerCase() !== PLATFORM_POLICY.version, `${PLATFORM_POLICY.version} is reserved`)
      .describe("Its name, unique in the tenant."),
    serviceFeePercent: percentage(25).describe("The fee as a share of the seats' subtotal, from 0 to 25."),
    serviceFeeFixed: minorUnits(0, 1000).describe("The fee per order, from 0 to 1,000."),
    currency: optional(currencyCode).describe(
      "The currency of the fixed fee and of new sessions. The current policy's if left out.",
    ),
    timezone: optional(timeZone).describe("The zone of new events. The current policy's if left out."),
    effectiveFrom: optional(instant).describe("When it takes over. Now if left out."),
  },
);
export type CreatePolicyInput = z.output<typeof CreatePolicyInput>;

export async function policyInForce(ctx: Context, tenantId: string): Promise<Policy> {
  const custom = await ctx.row<Policy>(sql`
    select ${Policies.columns} from commerce.policies
    where tenant_id = ${tenantId} and effective_from <= ${ctx.clock.now()}
    order by effective_from desc, ordinal desc limit 1`);
  return custom ?? PLATFORM_POLICY;
}

export async function createPolicy(tx: Transaction, tenantId: string, input: CreatePolicyInput): Promise<Policy> {
  const current = await policyInForce(tx, tenantId);
  const now = tx.clock.now();
  return tx.insert(Policies, {
    id: randomUUID(),
    tenantId,
    version: input.version,
    feeBasisPoints: basisPoints(input.serviceFeePercent),
    fixedFee: input.serviceFeeFixed,
    currency: input.currency ?? current.currency,
    timezone: input.timezone ?? current.timezone,
    effectiveFrom: input.effectiveFrom ?? now,
    createdAt: now,
  });
}

export async function startOwnPolicy(
  tx: Transaction,
  tenantId: string,
  { currency, timezone }: Pick<Policy, "currency" | "timezone">,
): Promise<void> {
  await createPolicy(tx, tenantId, {
    version: "initial",
    serviceFeePercent: 0,
    serviceFeeFixed: 0,
    currency,
    timezone,
  });
}

export async function policyOfVersion(ctx: Context, tenantId: string, version: string): Promise<Policy> {
  return (await ctx.findOne(Policies, { tenantId, version })) ?? PLATFORM_POLICY;
}
