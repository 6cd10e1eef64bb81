import { type Context, Failure, HoldAllowance, later, SECOND, type Stock } from "#kernel";
import { type Offered, offerFor } from "../checkout/cart";
import { termsOfSale } from "../orders/bill";
import { readPriceBook, type TenantPriceBook } from "../pricing/price-book";
import { orderSettings } from "../settings";
import { closureOf, outlookOf } from "./prospects";
import { firstInLine, MOST_PASSED_OVER, requestOf, sharingLine, toPassOver, waiterOf } from "./queue";

/** What a checkout would first have to offer to those who wait for these products of one seller. It only reads. */
export async function promisedToWaiters(
  ctx: Context,
  products: readonly (readonly [productId: string, stock: Stock])[],
): Promise<Offered[]> {
  const promised: Offered[] = [];
  const dealtWith: string[] = [];
  const allowances = new Map<string, HoldAllowance>();
  let book: TenantPriceBook | undefined;
  const until = later(ctx.clock.now(), orderSettings.of(ctx).offerSeconds * SECOND);
  for (const [productId, stock] of products) {
    const productIds = await sharingLine(ctx, productId, stock);
    const passedOver: string[] = [];
    while (passedOver.length < MOST_PASSED_OVER) {
      const entry = await firstInLine(ctx, productIds, [...passedOver, ...dealtWith]);
      if (!entry) break;
      const outlook = await outlookOf(ctx, entry);
      if (closureOf(ctx, outlook)) {
        passedOver.push(entry.wanted);
        continue;
      }
      try {
        const waiter = ctx.as(waiterOf(entry));
        const offer = await offerFor(waiter, requestOf(ctx, entry), promised);
        book ??= await readPriceBook(ctx, entry.tenantId);
        termsOfSale(waiter, book, { stock, sale: offer });
        const allowance = allowances.get(entry.holder) ?? (await HoldAllowance.ofHolder(ctx, entry.holder));
        allowances.set(entry.holder, allowance);
        allowance.count(ctx, entry.tenantId, [{ holdId: entry.id, demand: offer }], until);
        promised.push({ stock, offer });
        dealtWith.push(entry.id);
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        passedOver.push(toPassOver(entry, error, outlook));
      }
    }
  }
  return promised;
}
