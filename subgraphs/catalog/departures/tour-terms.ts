import type { Context, Terms } from "#kernel";

/** A tour's, unless the seller has set its own for it. */
export async function termsOf(ctx: Context, tenantId: string): Promise<Terms> {
  const hoursAhead = (await ctx.ports.tenants.find(ctx, tenantId))?.freeCancellationHours ?? 0;
  const rule = "tour_free_cancellation";
  return { tiers: [{ hoursAhead, percent: 100, rule }], rule: "tour_late_cancellation", calledOffRule: rule };
}
