// A new refund may be a failed one made again, which must not then be retried too.
import { randomUUID } from "node:crypto";
import { type Managed, sumOf, type Transaction } from "#kernel";
import type { Payment } from "../payments/payment.entity";
import { noLongerOwed } from "./owed-refunds";
import type { RefundPlan } from "./plan-refund";
import { isForStaffToPay, type LineShare, type Refund, Refunds } from "./refund.entity";
import { noteOwed } from "./settle-refund";

function totalOf(shares: readonly LineShare[]): number {
  return sumOf(shares, ({ refunded }) => refunded);
}

/** Takes what it can of each share from `unused`, which is by booking. */
function cover(shares: readonly LineShare[], unused: Map<string, number>): { covered: LineShare[]; rest: LineShare[] } {
  const taken = shares.map(({ id, refunded }) => {
    const amount = Math.min(refunded, unused.get(id) ?? 0);
    unused.set(id, (unused.get(id) ?? 0) - amount);
    return amount;
  });
  const parts = (amountOf: (whole: number, part: number) => number): LineShare[] =>
    shares
      .map((share, index) => ({ ...share, refunded: amountOf(share.refunded, taken[index] ?? 0) }))
      .filter(({ refunded }) => refunded > 0);
  return { covered: parts((_whole, part) => part), rest: parts((whole, part) => whole - part) };
}

/** Records a debt on the terms of an earlier refund. */
export async function oweAgain(tx: Transaction, earlier: Refund, lineShares: LineShare[]): Promise<void> {
  const failedAt = earlier.failedAt ?? tx.clock.now();
  const owed = { status: "failed", isOwed: true, isReplaced: false, failedAt, amount: totalOf(lineShares) } as const;
  const own = { id: randomUUID(), partOf: null, reference: null, disputeId: null, madeGood: null };
  await noteOwed(tx, await tx.insert(Refunds, { ...earlier, ...owed, ...own, lineShares }));
}

/** Returns the shares that are no longer owed. A refund's amount never changes, so what is left of it is owed as another. */
export async function makeGood(
  tx: Transaction,
  owed: Managed<Refund>,
  unused: Map<string, number>,
): Promise<LineShare[]> {
  const { covered, rest } = cover(owed.lineShares ?? [], unused);
  if (covered.length > 0) await noLongerOwed(tx, owed);
  if (covered.length > 0 && rest.length > 0) await oweAgain(tx, owed, rest);
  return covered;
}

/** Call it before telling a stock of the new refund or opening that. Returns the shares that were owed and no longer are. */
export async function replaceFailedRefunds(
  tx: Transaction,
  { orderId, lineId }: Pick<Payment, "orderId" | "lineId">,
  { credits, madeGood }: Pick<RefundPlan, "credits" | "madeGood">,
  isNothingLeft: boolean,
): Promise<LineShare[]> {
  const settled: LineShare[] = [];
  const [forOwed, forEarlier] = [new Map(madeGood), new Map(credits.map(({ id, refunded }) => [id, refunded]))];
  const filter = { ...(orderId ? { orderId } : { lineId }), status: "failed", reason: { $ne: null } } as const;
  for (const failed of await tx.lockAll(Refunds, filter)) {
    const shares = failed.lineShares ?? [];
    if (isForStaffToPay(failed) || (failed.isReplaced && !failed.isOwed)) continue;
    if (failed.isOwed && shares.length > 0) settled.push(...(await makeGood(tx, failed, forOwed)));
    else {
      // One that failed under release 0.1.0 may or may not have been paid, so staff decide unless this surely covers it.
      if (credits.length > 0 || failed.lineIds.length === 0) failed.isReplaced = true;
      if (isNothingLeft || (shares.length > 0 && cover(shares, forEarlier).rest.length === 0))
        await noLongerOwed(tx, failed);
    }
  }
  return settled;
}
