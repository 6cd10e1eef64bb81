import { type Context, notFound } from "#kernel";
import type { Bill } from "../port";

/** From whichever module the subject belongs to. */
export async function findBill(ctx: Context, subjectId: string): Promise<Bill> {
  for (const billOf of ctx.hooks("billOf")) {
    const bill = await billOf(ctx, subjectId);
    if (bill) return bill;
  }
  throw notFound("Bill");
}
