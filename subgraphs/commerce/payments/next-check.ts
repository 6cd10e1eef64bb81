import { type Context, forEachDue, HOUR, later, MINUTE, type Sql, sql, transact } from "#kernel";
import type { Settlement } from "../port";

/** When to ask a provider again: after a quarter of the matter's age, between a minute and an hour. */
export function nextCheck(createdAt: Date, now: Date): Date {
  return later(now, Math.min(HOUR, Math.max(MINUTE, (now.getTime() - createdAt.getTime()) / 4)));
}

/** Asks the provider about each row of a table whose `check_at` has come, and records the answers. */
export async function advanceDue(
  ctx: Context,
  table: Sql,
  advance: (ctx: Context, id: string) => Promise<Settlement<unknown> | null>,
): Promise<void> {
  const now = ctx.clock.now();
  const due = await ctx.rows<{ id: string; createdAt: Date }>(sql`
    select id, created_at as "createdAt" from ${table} where check_at <= ${now} order by check_at limit 100`);
  await forEachDue(ctx, due, async (own, { id, createdAt }) => {
    // Put back first, so that one whose provider keeps failing does not stay at the head of the line.
    await own.rows(
      sql`update ${table} set check_at = ${nextCheck(createdAt, now)} where id = ${id} and check_at is not null`,
    );
    const settle = await advance(own, id);
    if (settle) await transact(own, settle);
  });
}
