import { groupBy, holderOf, sql, type Transaction } from "#kernel";
import type { UserFacts } from "../../identity/port";
import { loadLinesOfOrder } from "../lines/find-lines";
import { bookingIdOf } from "../lines/line.entity";
import { Orders } from "../orders/order.entity";
import { NAMELESS_BUYER } from "../purchases/purchase-admission";

/**
 * Admission to a community event is bought under the account's name, which nobody typed for the seller, so it goes with
 * the account. The address stays: the order's link, its ticket and any refund still need it.
 */
export async function forgetBuyer(tx: Transaction, userId: string, { email }: UserFacts): Promise<void> {
  await tx.rows(sql`update commerce.waitlist_entries set user_id = null where user_id = ${userId}`);
  if (email === null) return;
  // It counts even while its domain is switched off.
  const admission = tx.services.modules.installed
    .flatMap(({ stock = [] }) => stock)
    .find(({ kind }) => kind === "admission");
  const renamed = [];
  for (const order of await tx.lockAll(Orders, { buyerEmail: email, holder: holderOf(tx) })) {
    const lines = await loadLinesOfOrder(tx, order.id);
    if (lines.some(({ kind }) => kind !== admission?.kind)) continue;
    renamed.push({ customerId: order.customerId, name: order.buyerName, bookingIds: lines.map(bookingIdOf) });
    order.buyerName = NAMELESS_BUYER;
  }
  for (const [customerId, own] of groupBy(renamed, ({ customerId }) => customerId ?? "")) {
    if (!customerId) continue;
    const bookingIds = own.flatMap((order) => order.bookingIds);
    const name = NAMELESS_BUYER;
    await admission?.correctBuyer?.(tx, bookingIds, { changes: { name } });
    await tx.ports.customers.followUnnamed(tx, customerId, {
      bookingIds,
      formerNames: own.map((order) => order.name),
      name,
    });
  }
}
