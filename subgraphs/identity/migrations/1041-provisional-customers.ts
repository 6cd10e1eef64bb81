import type { Migration } from "#kernel";

export const provisionalCustomers: Migration = {
  name: "1041-provisional-customers",
  sql: "alter table identity.customers add column provisional boolean not null default false;",
};
