import { randomUUID } from "node:crypto";
import type { z } from "zod";
import { type Context, defineInput, integer, invalidField, notFound, optional, sql, type Transaction } from "#kernel";
import type { RateAllowance } from "../port";
import { integratorSettings } from "../settings";
import { loadOwnTier, RateTier, type TierAllowance } from "./rate-tier.entity";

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

function figuresOf({ tier, burst, sustained }: SetRateTierInput): RateAllowance | undefined {
  if (tier !== "custom") {
    if (burst || sustained) throw invalidField("input.tier", "must be CUSTOM to take figures");
    return tier && ALLOWANCES[tier];
  }
  if (!burst || !sustained)
    throw invalidField(burst ? "input.sustained" : "input.burst", "is required for the custom tier");
  return { burst, sustained };
}

export async function setRateTier(tx: Transaction, tenantId: string, input: SetRateTierInput): Promise<TierAllowance> {
  const figures = figuresOf(input);
  if (!(await tx.ports.tenants.find(tx, tenantId))) throw notFound("Tenant");
  await tx.rows(
    figures
      ? sql`
        insert into integrations.tenant_tiers (id, tenant_id, tier, burst, sustained)
        values (${randomUUID()}, ${tenantId}, ${input.tier}, ${figures.burst}, ${figures.sustained})
        on conflict (tenant_id) do update set tier = excluded.tier, burst = excluded.burst, sustained = excluded.sustained`
      : sql`delete from integrations.tenant_tiers where tenant_id = ${tenantId}`,
  );
  return allowanceOf(tx, tenantId);
}
