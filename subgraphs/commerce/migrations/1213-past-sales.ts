import type { Migration } from "#kernel";

/** It only queues the job, so the upgrade takes no longer for having many orders. */
export const pastSales: Migration = {
  name: "1213-past-sales",
  sql: `
    create table commerce.past_sales (name text primary key, posted_through uuid not null);
    insert into commerce.past_sales
    select 'payments', '00000000-0000-0000-0000-000000000000' where exists (select from commerce.order_lines);
    insert into kernel.outbox_jobs (id, name, payload, created_at)
    select gen_random_uuid(), 'post-past-sales', '{}', now() from commerce.past_sales;
  `,
};
