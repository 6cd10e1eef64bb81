import { forEachDue, type Schedule, SECOND, sql, transact } from "#kernel";
import { advancePayment } from "./advance-payment";
import { nextCheck } from "./next-check";
import { settlePayment } from "./settle-payment";

/** Finishes attempts that a crash, a timeout or a lost notification left open. */
export const reconcilePayments: Schedule = {
  name: "reconcile-payments",
  everyMilliseconds: 15 * SECOND,
  async run(ctx) {
    const now = ctx.clock.now();
    const due = await ctx.rows<{ id: string; createdAt: Date }>(sql`
      select id, created_at as "createdAt" from commerce.payments where check_at <= ${now} order by check_at limit 100`);
    await forEachDue(ctx, due, async (own, { id, createdAt }) => {
      // Put back first, so that one whose provider keeps failing does not stay at the head of the line.
      await own.rows(
        sql`update commerce.payments set check_at = ${nextCheck(createdAt, now)} where id = ${id} and check_at is not null`,
      );
      const outcome = await advancePayment(own, id);
      await transact(own, (tx) => settlePayment(tx, id, outcome));
    });
  },
};
