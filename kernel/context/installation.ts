import sql from "sql-template-tag";
import type { Context } from "./context";

/** A fact about this installation, or null if it was never recorded. */
export async function readInstallationFact(ctx: Context, name: string): Promise<string | null> {
  const row = await ctx.row<{ value: string }>(sql`select value from kernel.installation where name = ${name}`);
  return row?.value ?? null;
}

/** Records a fact unless it is already there, and returns the one that stands. */
export async function settleInstallationFact(ctx: Context, name: string, value: string): Promise<string | null> {
  await ctx.rows(sql`insert into kernel.installation values (${name}, ${value}) on conflict do nothing`);
  return readInstallationFact(ctx, name);
}

/** Records a fact in place of any earlier one. */
export async function recordInstallationFact(ctx: Context, name: string, value: string): Promise<void> {
  await ctx.rows(sql`
    insert into kernel.installation values (${name}, ${value})
    on conflict (name) do update set value = excluded.value`);
}
