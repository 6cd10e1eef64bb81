import { groupBy, type MoneyMovement, sumOf, type Transaction } from "#kernel";
import { byKind } from "../orders/line-stock";
import type { LineShare } from "./refund.entity";

/** Tells each stock that keeps books what became of its bookings' shares of a refund. */
export async function tellOfMoney(
  tx: Transaction,
  shares: readonly LineShare[],
  movement: MoneyMovement["kind"],
): Promise<void> {
  for (const [kind, ofKind] of byKind(shares)) {
    // What a provider has done is a fact, so it is recorded even when there is no stock to tell.
    const isFact = movement === "refund_failed" || movement === "refund_reversed";
    const stock = isFact ? tx.ports.stock.find(kind) : tx.ports.stock.require(kind);
    if (!stock?.moneyMoved) continue;
    const byBooking = groupBy(ofKind, ({ id }) => id);
    await stock.lockBookings?.(tx, [...byBooking.keys()]);
    for (const [id, own] of byBooking)
      await stock.moneyMoved(tx, id, { kind: movement, amount: sumOf(own, ({ refunded }) => refunded) });
  }
}
