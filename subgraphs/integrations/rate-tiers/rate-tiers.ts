import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  type Context,
  column,
  defineEnum,
  defineInput,
  defineLoader,
  defineTable,
  integer,
  invalidField,
  notFound,
  optional,
  type RateAllowance,
  type RowOf,
  sql,
  type Transaction,
  type ValueOf,
} from "#kernel";

export const RateTier = defineEnum("RateTier", "How fast each of a tenant's tokens may call the hotel's REST routes.", {
  free: "30 requests in 10 seconds and 100 a minute.",
  standard: "60 requests in 10 seconds and 600 a minute.",
  pro: "120 requests in 10 seconds and 1,200 a minute.",
  custom: "Figures set for one tenant.",
});
export type RateTier = ValueOf<typeof RateTier>;

const ALLOWANCES: Readonly<Record<Exclude<RateTier, "custom">, RateAllowance>> = {
  free: { burst: 30, sustained: 100 },
  standard: { burst: 60, sustained: 600 },
  pro: { burst: 120, sustained: 1200 },
};

export const TenantTiers = defineTable("integrations.tenant_tiers", {
  id: column.uuid().primary(),
  tenantId: column.uuid(),
  tier: column.text().$type<RateTier>(),
  burst: column.integer(),
  sustained: column.integer(),
});

export interface TierAllowance extends RateAllowance {
  readonly tier: RateTier;
}

export const SetRateTierInput = defineInput("SetRateTierInput", "A tenant's rate tier.", {
  tier: optional(RateTier.input).describe("The tier; the installation's default if left out."),
  burst: optional(integer(1, 1_000_000)).describe("Requests in 10 seconds, for the custom tier."),
  sustained: optional(integer(1, 1_000_000)).describe("Requests in a minute, for the custom tier."),
});
export type SetRateTierInput = z.output<typeof SetRateTierInput>;

const loadOwnTier = defineLoader<TierAllowance | null>(async (ctx, tenantIds) => {
  const rows = await ctx.rows<RowOf<typeof TenantTiers>>(
    sql`select ${TenantTiers.columns} from integrations.tenant_tiers where tenant_id = any(${tenantIds}::uuid[])`,
  );
  return new Map(rows.map((row) => [row.tenantId, row]));
}, null);

export async function allowanceOf(ctx: Context, tenantId: string | null): Promise<TierAllowance> {
  const tier = ctx.settings.defaultRateTier;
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
