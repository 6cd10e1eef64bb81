import { type Context, groupBy } from "#kernel";
import { type ReportScope, type SalesGrouping, type SalesRow, sumSales } from "./ledger-sums";

export type NamedSalesRow = SalesRow & { readonly productName: string | null };

/** A product has the name that it has now, and none if its module is off. */
export async function namedSales(ctx: Context, scope: ReportScope, by: SalesGrouping): Promise<NamedSalesRow[]> {
  const rows = await sumSales(ctx, scope, by);
  const ofProducts = rows.filter(({ productId }) => productId !== null);
  const found = await Promise.all(
    [...groupBy(ofProducts, ({ kind }) => kind ?? "")].map(([kind, own]) => {
      const ids = own.map(({ productId }) => String(productId));
      return ctx.ports.stock.find(kind)?.products?.(ctx, ids) ?? [];
    }),
  );
  const names = new Map(found.flat().map(({ id, name }) => [id, name]));
  return rows.map((row) => ({ ...row, productName: names.get(row.productId ?? "") ?? null }));
}
