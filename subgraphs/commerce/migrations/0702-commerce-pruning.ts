import type { Migration } from "#kernel";

export const commercePruning: Migration = {
  name: "0702-commerce-pruning",
  sql: "create index on commerce.notifications (received_at);",
};
