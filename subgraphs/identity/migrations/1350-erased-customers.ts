import type { Migration } from "#kernel";

export const erasedCustomers: Migration = {
  name: "1350-erased-customers",
  additive: true,
  sql: "alter table identity.customers add erased_at timestamptz(3), add corrected_to uuid, add mistyped_email text;",
};
