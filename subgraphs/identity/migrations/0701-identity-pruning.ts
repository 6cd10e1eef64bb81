import type { Migration } from "#kernel";

export const identityPruning: Migration = {
  name: "0701-identity-pruning",
  sql: `
    create index on identity.sign_in_codes (expires_at);
    create index on identity.sign_ins (expires_at);
  `,
};
