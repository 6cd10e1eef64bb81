// Claims that are right and wrong on purpose. A comment after each wrong one is what the check must say of it.
import { type Context, column, defineShape, sql, transact, withJoins } from "#kernel";

const Numbers = {
  ...defineShape("numbers", { n: column.integer(), half: column.double() }), // half is string, not number
  from: sql`(select 1 as n, 0.5 as half) as numbers`,
};
const Doubled = withJoins<object, { twice: string }>({ ...Numbers, columns: sql`1` } as never, sql``, {
  twice: sql`n * 2`,
}); // twice is number, not string

export async function claimRowTypes(ctx: Context): Promise<void> {
  await ctx.rows<{ total: number; day: string; at: Date; tags: string[]; note: string | null; more?: number }>(
    sql`select count(*) as total, current_date as day, now() as at, array['a'] as tags, null::text as note`,
  );
  await ctx.rows<{ tenantId: string }>(sql`select tenant_id from kernel.outbox`); // no column is named tenantId
  await ctx.row<{ total: number }>(sql`select sum(position) as total from kernel.outbox group by topic`); // total is string, not number
  await ctx.row<{ last: number }>(sql`select max(position) as last from kernel.outbox where false`); // last is null, not number
  await ctx.row<{ at: { when: Date } }>(sql`select json_build_object('when', now()) as at`); // at.when is string, not Date
  await ctx.row<{ list: { id: number }[] }>(sql`select '[{"key": 1}]'::json as list`); // list[].id is missing
  await ctx.rows<{ name: string }>(sql`select * from kernel.installation`); // a new column in a table would break it; name the columns
  await transact(ctx, async (tx) => {
    await tx.row<{ day: Date }>(sql`select current_date as day`); // day is string, not Date
    tx.write<{ flag: boolean }>(sql`select 1 as flag`); // flag is number, not boolean
  });
  for (const { columns, from } of [Numbers, Doubled]) await ctx.rows(sql`select ${columns} from ${from}`);
}

export function neverCalled(ctx: Context): Promise<{ one: number }[]> {
  return ctx.rows(sql`select 1 as one`);
}
