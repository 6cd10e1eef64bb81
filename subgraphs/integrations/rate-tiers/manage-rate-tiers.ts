import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  applyChanges,
  type Context,
  defineInput,
  integer,
  invalidField,
  notFound,
  optional,
  type Transaction,
} from "#kernel";
import type { RateAllowance } from "../port";
import { integratorSettings } from "../settings";
import { loadOwnTier, RateTier, TenantTiers, type TierAllowance } from "./rate-tier.entity";

const ALLOWANCES: Readonly<Record<Exclude<RateTier, "custom">, RateAllowance>> = {
  free: { burst: 30, sustained: 100 },
  standard: { burst: 60, sustained: 600 },
  pro: { burst: 120, sustained: 1200 },
};

export const SetRateTierInput = defineInput("SetRateTierInput", "A tenant's rate tier.", {
  tier: optional(RateTier.input).describe("The tier; the installation's default if left out."),
  burst: optional(integer(1, 1_000_000)).describe("Requests in 10 seconds, for the custom tier."),
  sustained: optional(integer(1, 1_000_000)).describe("Requests in a minute, for the custom tier."),
});
export type SetRateTierInput = z.output<typeof SetRateTierInput>;

export async function allowanceOf(ctx: Context, tenantId: string | null): Promise<TierAllowance> {
  const tier = integratorSettings.of(ctx).defaultRateTier;
  return (tenantId === null ? null : await loadOwnTier(ctx, tenantId)) ?? { tier, ...ALLOWANCES[tier] };
}

/** Null for the installation's default. */
function chosenAllowance({ tier, burst, sustained }: SetRateTierInput): TierAllowance | null {
  if (tier !== "custom") {
    if (burst || sustained) throw invalidField("input.tier", "must be CUSTOM to take figures");
    return tier ? { tier, ...ALLOWANCES[tier] } : null;
  }
  if (!burst || !sustained)
    throw invalidField(burst ? "input.sustained" : "input.burst", "is required for the custom tier");
  return { tier, burst, sustained };
}

export async function setRateTier(tx: Transaction, tenantId: string, input: SetRateTierInput): Promise<TierAllowance> {
  const chosen = chosenAllowance(input);
  if (!(await tx.ports.tenants.find(tx, tenantId))) throw notFound("Tenant");
  if (chosen) {
    applyChanges(await tx.lockOrInsert(TenantTiers, { tenantId }, { id: randomUUID(), tenantId, ...chosen }), chosen);
  } else {
    const own = await tx.lock(TenantTiers, { tenantId });
    if (own) await tx.remove(own);
  }
  return allowanceOf(tx, tenantId);
}
