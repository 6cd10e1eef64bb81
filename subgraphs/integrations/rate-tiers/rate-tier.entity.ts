import { column, defineEnum, defineLoader, defineTable, type RowOf, sql, type ValueOf } from "#kernel";
import type { RateAllowance } from "../port";

export const RateTier = defineEnum("RateTier", "How fast each of a tenant's tokens may call the hotel's REST routes.", {
  free: "30 requests in 10 seconds and 100 a minute.",
  standard: "60 requests in 10 seconds and 600 a minute.",
  pro: "120 requests in 10 seconds and 1,200 a minute.",
  custom: "Figures set for one tenant.",
});
export type RateTier = ValueOf<typeof RateTier>;

export const TenantTiers = defineTable("integrations.tenant_tiers", {
  id: column.uuid(),
  tenantId: column.uuid(),
  tier: column.text().$type<RateTier>(),
  burst: column.integer(),
  sustained: column.integer(),
});

export interface TierAllowance extends RateAllowance {
  readonly tier: RateTier;
}

export const loadOwnTier = defineLoader<TierAllowance | null>(async (ctx, tenantIds) => {
  const rows = await ctx.rows<RowOf<typeof TenantTiers>>(
    sql`select ${TenantTiers.columns} from integrations.tenant_tiers where tenant_id = any(${tenantIds}::uuid[])`,
  );
  return new Map(rows.map((row) => [row.tenantId, row]));
}, null);
