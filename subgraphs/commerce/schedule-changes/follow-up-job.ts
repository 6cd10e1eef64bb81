import type { Context, Job, Transaction } from "#kernel";
import { Failure, MINUTE, SECOND, transact } from "#kernel";
import { clearAttention, raiseAttention } from "../attention/raise-attention";
import { loadOrder } from "../orders/order.entity";
import { orderReference } from "../orders/order-reference";
import type { AttentionMatter } from "../port";
import { followUp } from "./follow-up";
import type { AffectedSale, ScheduleChange } from "./schedule-change.entity";
import {
  AffectedSales,
  announceSchedule,
  loadScheduleChange,
  ScheduleChanges,
  scheduleChangeFinished,
} from "./schedule-change.entity";

const BATCH = 100;
const RETRY_DELAYS = [10 * SECOND, MINUTE];

/** Does the work for a sale that is still listed, and counts it. */
function takeOff(
  ctx: Context,
  { scheduleChangeId, saleId }: AffectedSale,
  count: "done" | "failed",
  work: (tx: Transaction) => Promise<void>,
): Promise<void> {
  return transact(ctx, async (tx) => {
    const listed = await tx.lock(AffectedSales, { scheduleChangeId, saleId });
    if (!listed) return;
    await work(tx);
    await tx.remove(listed);
    const change = await tx.lock(ScheduleChanges, scheduleChangeId, { allowReferences: true });
    if (change) change[count] += 1;
  });
}

function matterOf({ tenantId, subjectId }: ScheduleChange, { saleId }: AffectedSale): AttentionMatter {
  return { tenantId, kind: "call_off_failed", key: `${subjectId} ${saleId}` };
}

async function putBeforeStaff(
  tx: Transaction,
  change: ScheduleChange,
  sale: AffectedSale,
  error: unknown,
): Promise<void> {
  const order = await loadOrder(tx, sale.saleId);
  const cause = error instanceof Failure ? error.message : "An unexpected error, which is in the log";
  const whose = order ? `order ${orderReference(order)}` : `booking ${sale.saleId}`;
  const summary = `${change.name}: ${whose} could not be ${change.refunds ? "refunded" : "told"}. ${cause}`;
  await raiseAttention(tx, { ...matterOf(change, sale), summary, subjectId: sale.saleId, orderId: order?.id });
}

async function finishOrGoOn(tx: Transaction, id: string): Promise<void> {
  const change = await tx.lock(ScheduleChanges, id, { allowReferences: true });
  if (!change || change.finishedAt) return;
  if (change.done + change.failed < change.total) return tx.enqueue(followUpScheduleChange, { id });
  change.finishedAt = tx.clock.now();
  announceSchedule(tx, scheduleChangeFinished, change);
}

/** A transaction for each sale and a job for each batch, so that a crash loses nothing and other work is not held up. */
export const followUpScheduleChange: Job<{ id: string }> = {
  name: "follow-up-schedule-change",
  retryDelays: RETRY_DELAYS,
  concurrency: 1,
  reachesAllStock: true,
  async run(background, { id }, earlierTries) {
    const change = await loadScheduleChange(background, id);
    if (!change) return;
    const ctx = change.notifies ? background : background.withoutEmail(change.tenantId);
    const toRetry: unknown[] = [];
    for (const sale of await ctx.find(
      AffectedSales,
      { scheduleChangeId: id },
      { orderBy: { saleId: "asc" }, limit: BATCH },
    )) {
      await takeOff(ctx, sale, "done", async (tx) => {
        await followUp(tx, change, sale);
        await clearAttention(tx, matterOf(change, sale));
      }).catch((err: unknown) => {
        const isRefused = err instanceof Failure && err.kind !== "unavailable";
        if (!isRefused && earlierTries < RETRY_DELAYS.length) return void toRetry.push(err);
        ctx.services.log.warn({ err, saleId: sale.saleId }, "a sale could not follow a change of schedule");
        return takeOff(ctx, sale, "failed", (tx) => putBeforeStaff(tx, change, sale, err));
      });
    }
    if (toRetry.length > 0) throw toRetry[0];
    await transact(ctx, (tx) => finishOrGoOn(tx, id));
  },
};
