import { type Context, Failure, HoldAllowance, later, SECOND, type Stock } from "#kernel";
import { type Offered, offerFor } from "../checkout/cart";
import { orderSettings } from "../settings";
import { firstInLine, MOST_PASSED_OVER, requestOf, sharingLine, toPassOver, waiterOf } from "./queue";

/** What a checkout would first have to offer to those who wait for these products. It only reads. */
export async function promisedToWaiters(
  ctx: Context,
  products: readonly (readonly [productId: string, stock: Stock])[],
): Promise<Offered[]> {
  const promised: Offered[] = [];
  const dealtWith: string[] = [];
  const allowances = new Map<string, HoldAllowance>();
  const until = later(ctx.clock.now(), orderSettings.of(ctx).offerSeconds * SECOND);
  for (const [productId, stock] of products) {
    const productIds = await sharingLine(ctx, productId, stock);
    const passedOver: string[] = [];
    while (passedOver.length < MOST_PASSED_OVER) {
      const entry = await firstInLine(ctx, productIds, [...passedOver, ...dealtWith]);
      if (!entry) break;
      try {
        const offer = await offerFor(ctx.as(waiterOf(entry)), requestOf(ctx, entry), promised);
        const allowance = allowances.get(entry.holder) ?? (await HoldAllowance.ofHolder(ctx, entry.holder));
        allowances.set(entry.holder, allowance);
        allowance.count(ctx, entry.tenantId, [{ holdId: entry.id, demand: offer }], until);
        promised.push({ stock, offer });
        dealtWith.push(entry.id);
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        const skip = toPassOver(entry, error);
        if (skip) passedOver.push(skip);
        else dealtWith.push(entry.id);
      }
    }
  }
  return promised;
}
