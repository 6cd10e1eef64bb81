import {
  addUp,
  type Context,
  conflict,
  HOUR,
  invalidField,
  isStaffOf,
  later,
  sql,
  type Taxed,
  type Terms,
} from "#kernel";
import { TaxRules } from "../taxes/tax-rule.entity";
import { chooseTerms, type OwnTerms } from "../terms/choose-terms";
import { applyRules, type Rule } from "./apply-rules";
import type { Goods, PriceBook, PricedGoods, Promo } from "./port";
import { priceAsGiven, priceGoods } from "./price-goods";

export class TenantPriceBook implements PriceBook {
  constructor(
    readonly tenantId: string,
    readonly rules: readonly Rule[],
    private readonly ownTerms: readonly OwnTerms[],
  ) {}

  price(goods: Goods, promo: Promo | null = null): PricedGoods {
    return priceGoods([goods], this.rules, promo)[0] as PricedGoods;
  }

  priceAsGiven(goods: Omit<Goods, "prices" | "extras">, gross: number): PricedGoods {
    return priceAsGiven(goods, gross, this.rules);
  }

  priceByRules(amount: number, ruleIds: readonly string[], path: string): Taxed {
    const rules = this.rules.filter(({ id, basisPoints }) => ruleIds.includes(id) && basisPoints !== null);
    const stray = ruleIds.find((id) => !rules.some((rule) => rule.id === id));
    if (stray) throw invalidField(path, `names ${stray}, which is no active rule with a percentage`);
    const part = { type: "price", name: null, quantity: 1, unitPrice: amount, discount: 0 } as const;
    return addUp(applyRules([{ part, adults: 0, rules }], rules));
  }

  termsFor(goods: Pick<Goods, "kind" | "countsAs" | "terms">): Terms {
    return chooseTerms(this.ownTerms, goods);
  }

  get hasCutOffs(): boolean {
    return this.ownTerms.some(({ terms }) => terms.cutOffHours !== undefined);
  }

  earliestStart(ctx: Context, { cutOffHours }: Terms): Date | null {
    if (cutOffHours === undefined || isStaffOf(ctx, this.tenantId)) return null;
    return later(ctx.clock.now(), cutOffHours * HOUR);
  }

  isCutOff(ctx: Context, terms: Terms, startsAt: Date): boolean {
    return startsAt < (this.earliestStart(ctx, terms) ?? startsAt);
  }

  requireBeforeCutOff(ctx: Context, terms: Terms, startsAt: Date): void {
    if (!this.isCutOff(ctx, terms, startsAt)) return;
    const message = `Sales close ${terms.cutOffHours} hours before the start`;
    throw conflict("INVENTORY_UNAVAILABLE", message, { reason: "sales_closed" });
  }
}

/** One statement, as every sale and every search reads it. */
export async function readPriceBook(ctx: Context, tenantId: string): Promise<TenantPriceBook> {
  const found = await ctx.row<{ rules: Rule[] | null; terms: OwnTerms[] | null }>(sql`
    select
      (select json_agg(rule order by position, number) from (
        select ${TaxRules.columns} from commerce.tax_rules where tenant_id = ${tenantId} and active) as rule) as rules,
      (select json_agg(json_build_object('appliesTo', applies_to, 'terms', terms))
        from commerce.sale_terms where tenant_id = ${tenantId} and active) as terms`);
  return new TenantPriceBook(tenantId, found?.rules ?? [], found?.terms ?? []);
}
