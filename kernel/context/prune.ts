import sql, { type Sql } from "sql-template-tag";
import type { Context } from "./context";

export const PRUNE_BATCH = 5000;

/** Deletes in batches, so that a long backlog never makes one long transaction. A row in use is left for next time. */
export async function deleteInBatches(ctx: Context, table: Sql, where: Sql): Promise<void> {
  const batch = sql`
    delete from ${table}
    where ctid = any(array(select ctid from ${table} where ${where} limit ${PRUNE_BATCH} for update skip locked)) returning 1`;
  while ((await ctx.rows(batch)).length === PRUNE_BATCH);
}
