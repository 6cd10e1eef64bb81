// Posts what was paid before the ledger took every sale. It goes through the payments by id, a batch to a job.

import {
  type Context,
  column,
  defineTable,
  HOUR,
  type Job,
  MINUTE,
  SECOND,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import type { Subject } from "../balances/find-balance";
import { lockBooking } from "../payments/lock-payment";
import { postMoney } from "./post-money";

const BATCH = 100;

/** It has one row until the last of those payments is posted. */
export const PastSales = defineTable("commerce.past_sales", {
  name: column.text().primary(),
  postedThrough: column.uuid(),
});

export async function isBehindWithPosting(ctx: Context, tenantId: string): Promise<boolean> {
  const waiting = await ctx.rows(sql`
    select 1 from commerce.past_sales where exists (
      select from commerce.payments where id > posted_through and tenant_id = ${tenantId} and status = 'approved' and shares is null)`);
  return waiting.length > 0;
}

/** Returns whether there is more to post. */
export async function postPastBatch(tx: Transaction, size = BATCH): Promise<boolean> {
  const progress = await tx.lock(PastSales, { name: "payments" });
  if (!progress) return false;
  const payments = await tx.rows<Subject & { id: string }>(sql`
    select id, tenant_id as "tenantId", order_id as "orderId", line_id as "lineId" from commerce.payments
    where id > ${progress.postedThrough} and status = 'approved' and shares is null order by id limit ${size}`);
  const last = payments.at(-1);
  if (!last) {
    await tx.remove(progress);
    return false;
  }
  const orderIds = payments.flatMap(({ orderId }) => orderId ?? []);
  await tx.rows(sql`select 1 from commerce.orders where id = any(${orderIds}::uuid[]) order by id for no key update`);
  for (const { lineId } of payments) if (lineId) await lockBooking(tx, lineId);
  progress.postedThrough = last.id;
  await tx.releaseRows();
  const subjects = new Map(payments.map((own) => [own.orderId ?? own.lineId, own]));
  await Promise.all([...subjects.values()].map((subject) => postMoney(tx, subject, { isPast: true })));
  return true;
}

/** The upgrade queues it, and each run queues the next. */
export const postPastSales: Job<object> = {
  name: "post-past-sales",
  retryDelays: [10 * SECOND, MINUTE, 10 * MINUTE, HOUR],
  run: (ctx) =>
    transact(ctx, async (tx) => {
      if (await postPastBatch(tx)) tx.enqueue(postPastSales, {});
    }),
};
