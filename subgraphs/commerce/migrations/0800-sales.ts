import type { Migration } from "#kernel";

export const salesIndexes: Migration = {
  name: "0800-sales",
  sql: `
    create index orders_by_payday on commerce.orders (tenant_id, paid_at) where paid_at is not null;
    create index refunds_by_day on commerce.refunds (tenant_id, created_at);
  `,
};
