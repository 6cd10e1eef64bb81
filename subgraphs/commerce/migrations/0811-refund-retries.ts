import type { Migration } from "#kernel";

export const refundRetries: Migration = {
  name: "0811-refund-retries",
  sql: `
    alter table commerce.refunds add line_shares jsonb, add is_replaced boolean not null default false;
    drop index commerce.one_automatic_refund;
    create unique index one_automatic_refund on commerce.refunds (payment_id) where reason is null and status <> 'failed';
  `,
};
