import { HoldAllowance, holderOf, type KindedWish, sql, type Transaction } from "#kernel";
import { type Bill, type HeldStock, priceHolds } from "./place-order";

export type WishedHold = HeldStock & KindedWish;

/** Takes the holder's lock, so it must come before any stock's. */
export function orderAllowance(tx: Transaction, tenantId: string, lines: number): Promise<HoldAllowance> {
  const deadlines = sql`
    select orders.expires_at from commerce.orders join commerce.order_lines on order_id = orders.id
    where holder = ${holderOf(tx)} and status = 'pending_payment'`;
  return HoldAllowance.ofCaller(tx, tenantId, lines, deadlines);
}

/** Prices new holds as one order, and counts them against their holder. */
export async function priceWithin(
  tx: Transaction,
  allowance: HoldAllowance,
  tenantId: string,
  holds: readonly WishedHold[],
): Promise<Bill> {
  const [bill, demands] = await Promise.all([
    priceHolds(tx, tenantId, holds),
    Promise.all(
      holds.map(async ({ kind, holdId, wish }) => ({
        holdId,
        demand: await tx.ports.inventories[kind].demandOf(tx, wish),
      })),
    ),
  ]);
  await allowance.spend(tx, tenantId, demands, bill.expiresAt);
  return bill;
}
