import { type Context, forEachDue, sql, type Transaction, transact } from "#kernel";
import { locate } from "../checkout/cart";
import { loadOrder, orderStatusAt } from "../orders/order.entity";
import { unlessRefused } from "./prospects";
import { requestOf, waiterOf } from "./queue";
import { WaitlistEntries, type WaitlistEntry } from "./waitlist-entry.entity";

async function isWithdrawn(tx: Transaction, entry: WaitlistEntry): Promise<boolean> {
  return (await unlessRefused(locate(tx.as(waiterOf(entry)), requestOf(tx, entry)))) === null;
}

async function review(tx: Transaction, { id, stockId }: Pick<WaitlistEntry, "id" | "stockId">): Promise<void> {
  await tx.lockName(`waitlist:${stockId}`);
  const entry = await tx.lock(WaitlistEntries, id);
  if (!entry?.offerEndsAt) return;
  const order = await loadOrder(tx, entry.orderId ?? "");
  const status = order && orderStatusAt(order, tx.clock.now());
  entry.offerEndsAt = order && status === "pending_payment" ? order.expiresAt : null;
  if (entry.status !== "offered" || status !== "expired" || !(await isWithdrawn(tx, entry))) return;
  const { wanted, buyerEmail } = entry;
  if (await tx.findOne(WaitlistEntries, { stockId, wanted, buyerEmail, status: "waiting" })) return;
  entry.status = "waiting";
  entry.orderId = null;
}

/** An offer cannot be paid while its product is withdrawn. Whoever's offer runs out then gets their place in line back. */
export async function restoreMissedOffers(ctx: Context, kinds: readonly string[]): Promise<void> {
  const due = await ctx.rows<Pick<WaitlistEntry, "id" | "stockId">>(sql`
    select id, stock_id as "stockId" from commerce.waitlist_entries
    where offer_ends_at <= ${ctx.clock.now()} and kind = any(${kinds}::text[]) order by offer_ends_at limit 200`);
  await forEachDue(ctx, due, (own, entry) => transact(own, (tx) => review(tx, entry)));
}
