// A new refund may be a failed one made again, which must not then be retried too.
import { randomUUID } from "node:crypto";
import { type Managed, sumOf, type Transaction } from "#kernel";
import type { Payment } from "../payments/payment.entity";
import { noLongerOwed } from "./owed-refunds";
import type { RefundPlan } from "./plan-refund";
import { isForStaffToPay, type LineShare, type Refund, Refunds } from "./refund.entity";
import { noteOwed } from "./settle-refund";

/** Takes what it can of each share from `unused`, by booking, and returns the rest. */
function uncovered(shares: readonly LineShare[], unused: Map<string, number>): LineShare[] {
  return shares.flatMap((share) => {
    const covered = Math.min(share.refunded, unused.get(share.id) ?? 0);
    unused.set(share.id, (unused.get(share.id) ?? 0) - covered);
    return covered < share.refunded ? [{ ...share, refunded: share.refunded - covered }] : [];
  });
}

/** A refund's amount never changes, so what is left of it is owed as another. */
async function oweOnly(tx: Transaction, owed: Managed<Refund>, lineShares: LineShare[]): Promise<void> {
  const amount = sumOf(lineShares, ({ refunded }) => refunded);
  if (amount === owed.amount) return;
  const rest = { ...owed, id: randomUUID(), partOf: null, reference: null, amount, lineShares };
  await noLongerOwed(tx, owed);
  if (amount > 0) await noteOwed(tx, await tx.insert(Refunds, rest));
}

/** Call it before opening the new refund, whose entry in the ledger then covers this too. */
export async function replaceFailedRefunds(
  tx: Transaction,
  { orderId, lineId }: Pick<Payment, "orderId" | "lineId">,
  { credits, madeGood }: Pick<RefundPlan, "credits" | "madeGood">,
  isNothingLeft: boolean,
): Promise<void> {
  const [forOwed, forEarlier] = [new Map(madeGood), new Map(credits.map(({ id, refunded }) => [id, refunded]))];
  const filter = { ...(orderId ? { orderId } : { lineId }), status: "failed", reason: { $ne: null } } as const;
  for (const failed of await tx.lockAll(Refunds, filter)) {
    const shares = failed.lineShares ?? [];
    if (isForStaffToPay(failed) || (failed.isReplaced && !failed.isOwed)) continue;
    if (failed.isOwed && shares.length > 0) await oweOnly(tx, failed, uncovered(shares, forOwed));
    else {
      // One that failed under release 0.1.0 may or may not have been paid, so staff decide unless this surely covers it.
      if (credits.length > 0 || failed.lineIds.length === 0) failed.isReplaced = true;
      if (isNothingLeft || (shares.length > 0 && uncovered(shares, forEarlier).length === 0))
        await noLongerOwed(tx, failed);
    }
  }
}
