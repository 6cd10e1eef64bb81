import { type Context, type Sql, sql } from "#kernel";

const BATCH = 5000;

/** Deletes in batches, so that a long backlog never makes one long transaction. */
export async function deleteInBatches(ctx: Context, table: Sql, where: Sql): Promise<void> {
  const batch = sql`delete from ${table} where id = any(array(select id from ${table} where ${where} limit ${BATCH})) returning 1`;
  while ((await ctx.rows(batch)).length === BATCH);
}
