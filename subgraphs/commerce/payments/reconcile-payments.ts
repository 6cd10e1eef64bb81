import { type Context, forEachDue, type Schedule, SECOND, type Table, transact } from "#kernel";
import type { Settlement } from "../port";
import { Refunds } from "../refunds/refund.entity";
import { advanceRefund } from "../refunds/send-refund";
import { advancePayment } from "./advance-payment";
import { nextCheck, Payments } from "./payment.entity";

interface Watched {
  id: string;
  checkAt: Date | null;
  createdAt: Date;
}

/** Asks the provider about each row of a table whose `check_at` has come, and records the answers. */
async function advanceDue(
  ctx: Context,
  table: Table<Watched, never>,
  advance: (ctx: Context, id: string) => Promise<Settlement<unknown>>,
): Promise<void> {
  const now = ctx.clock.now();
  const due = await ctx.find(table, { checkAt: { $lte: now } }, { orderBy: { checkAt: "asc" }, limit: 100 });
  await forEachDue(ctx, due, async (own, { id, createdAt }) => {
    // Put back first, so that one whose provider keeps failing does not stay at the head of the line.
    await transact(own, async (tx) => {
      const row = await tx.lock(table, id);
      if (row?.checkAt) row.checkAt = nextCheck(createdAt, now);
    });
    await transact(own, await advance(own, id));
  });
}

/** Finishes the payments and refunds that a crash, a timeout or a lost notification left open. */
export const reconcilePayments: Schedule = {
  name: "reconcile-payments",
  everyMilliseconds: 15 * SECOND,
  async run(ctx) {
    await advanceDue(ctx, Payments, advancePayment);
    await advanceDue(ctx, Refunds, advanceRefund);
  },
};
