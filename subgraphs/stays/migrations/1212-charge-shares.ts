import type { Migration } from "#kernel";

export const chargeShares: Migration = {
  name: "1212-charge-shares",
  additive: true,
  sql: "alter table stays.folio_charges add shares jsonb",
};
