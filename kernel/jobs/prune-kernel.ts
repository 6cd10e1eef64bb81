import sql from "sql-template-tag";
import type { Context } from "../context/context";
import type { Schedule } from "../context/job";
import { deleteInBatches, PRUNE_BATCH } from "../context/prune";
import { isForgotten } from "../stock/limits/unpaid-holds";
import { DAY, HOUR, later } from "../values/clock";

const KEYS_KEPT = 7 * DAY;
const EVENTS_KEPT = 30 * DAY;
const FAILED_JOBS_KEPT = 30 * DAY;

/**
 * Deletes from the start of the outbox up to its first young event, so that one position tells a reader all that
 * is gone. The last event always stays, because readers start from the highest position.
 */
async function pruneOutbox(ctx: Context, before: Date): Promise<void> {
  const prunable = sql`topic <> all(${ctx.services.modules.lastingTopics}::text[])
    and position > coalesce((select value::bigint from kernel.installation where name = 'outbox-pruned-to'), 0)`;
  const batch = sql`
    with oldest as (
      select position, bool_and(created_at < ${before}) over (order by position) as due from kernel.outbox
      where ${prunable} and position < (select max(position) from kernel.outbox) order by position limit ${PRUNE_BATCH}),
    gone as (
      delete from kernel.outbox where ${prunable} and position <= (select max(position) from oldest where due) returning position),
    noted as (
      insert into kernel.installation (name, value)
      select 'outbox-pruned-to', max(position)::text from gone having count(*) > 0
      on conflict (name) do update set value = greatest(installation.value::bigint, excluded.value::bigint)::text)
    select count(*) from gone`;
  while ((await ctx.row<{ count: number }>(batch))?.count === PRUNE_BATCH);
}

export const pruneKernel: Schedule = {
  name: "prune-kernel",
  everyMilliseconds: HOUR,
  async run(ctx) {
    const ago = (span: number): Date => later(ctx.clock.now(), -span);
    // A key whose attempt has no result is all that ties a retry to a charge that may have been made.
    await deleteInBatches(
      ctx,
      sql`kernel.idempotency_keys`,
      sql`created_at < ${ago(KEYS_KEPT)} and (attempt_id is null or result is not null)`,
    );
    await deleteInBatches(ctx, sql`kernel.outbox_jobs`, sql`failed_at < ${ago(FAILED_JOBS_KEPT)}`);
    await deleteInBatches(ctx, sql`kernel.unpaid_holds`, isForgotten(ctx.clock.now()));
    await pruneOutbox(ctx, ago(EVENTS_KEPT));
  },
};
