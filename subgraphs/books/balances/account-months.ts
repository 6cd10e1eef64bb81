import { column, defineTable, HOUR, type Schedule, sql, transact } from "#kernel";

/** Partial sums of each account's months. A trigger only ever adds rows, so postings never wait for each other. */
export const AccountMonths = defineTable("books.account_months", {
  tenantId: column.uuid().primary(),
  propertyId: column.uuid().nullable(),
  accountCode: column.text().primary(),
  month: column.date().primary(),
  currency: column.text().primary(),
  amount: column.numeric(),
});

/** A merge must not bring back the sums of books that are being discarded. */
export const mergeLock = "merge-account-months";

export const mergeAccountMonths: Schedule = {
  name: "merge-account-months",
  everyMilliseconds: HOUR,
  run: (ctx) =>
    transact(ctx, async (tx) => {
      await tx.lockName(mergeLock);
      tx.write(sql`
        with merged as (
          delete from books.account_months where ctid = any(array(
            select ctid from (
              select ctid, count(*) over (partition by tenant_id, property_id, account_code, month, currency) as alike
              from books.account_months) as counted
            where alike > 1))
          returning *)
        insert into books.account_months (tenant_id, property_id, account_code, month, currency, amount)
        select tenant_id, property_id, account_code, month, currency, sum(amount) from merged group by 1, 2, 3, 4, 5`);
    }),
};
