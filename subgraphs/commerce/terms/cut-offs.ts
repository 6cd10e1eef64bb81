import { type Context, defineLoader, groupBy, type Loader, sql } from "#kernel";
import type { CutOffs } from "../pricing/port";
import { TenantPriceBook } from "../pricing/price-book";
import type { OwnTerms } from "./choose-terms";

const loadTermsOfTenant: Loader<readonly OwnTerms[]> = defineLoader<readonly OwnTerms[]>(async (ctx, tenantIds) => {
  const rows = await ctx.rows<OwnTerms & { tenantId: string }>(sql`
    select tenant_id as "tenantId", applies_to as "appliesTo", terms from commerce.sale_terms
    where tenant_id = any(${tenantIds}::uuid[]) and active`);
  return groupBy(rows, ({ tenantId }) => tenantId);
}, []);

/** One statement for a whole list, whichever tenants its rows belong to. */
export async function cutOffsOf(ctx: Context, tenantId: string): Promise<CutOffs> {
  const book = new TenantPriceBook(tenantId, [], await loadTermsOfTenant(ctx, tenantId));
  return {
    earliestStart: (kind, countsAs) => book.earliestStart(ctx, book.termsFor({ kind, countsAs })),
    isPast: (kind, { countsAs, startsAt }) => book.isCutOff(ctx, book.termsFor({ kind, countsAs }), startsAt),
  };
}
