import type { Migration } from "#kernel";

export const emailPruning: Migration = {
  name: "0703-email-pruning",
  sql: "create index on integrations.emails (sent_at) where sent_at is not null;",
};
