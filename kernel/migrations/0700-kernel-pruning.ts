import type { Migration } from "../database/migrating/migration";

export const kernelPruning: Migration = {
  name: "0700-kernel-pruning",
  sql: `
    create index on kernel.idempotency_keys (created_at);
    create index on kernel.outbox_jobs (failed_at) where failed_at is not null;
  `,
};
