import { HOUR, type Schedule, type Sql, sql } from "#kernel";

/** An account's balance before a month's first day, for statements that have `accounts` in scope. A trigger keeps the sums. */
export function balanceBefore(firstDay: string): Sql {
  return sql`(
    select coalesce(sum(amount), 0)::bigint from stays.account_months
    where (property_id, account_code) = (accounts.property_id, accounts.code) and month < ${firstDay})`;
}

export const mergeAccountMonths: Schedule = {
  name: "merge-account-months",
  everyMilliseconds: HOUR,
  async run(ctx) {
    await ctx.rows(sql`
      with merged as (
        delete from stays.account_months where (property_id, account_code, month) in (
          select property_id, account_code, month from stays.account_months group by 1, 2, 3 having count(*) > 1)
        returning *)
      insert into stays.account_months
      select tenant_id, property_id, account_code, month, sum(amount) from merged group by 1, 2, 3, 4`);
  },
};
