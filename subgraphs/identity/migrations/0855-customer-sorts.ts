import type { Migration } from "#kernel";

export const customerSorts: Migration = {
  name: "0855-customer-sorts",
  sql: `
    create index customers_by_name on identity.customers (tenant_id, (first_name || coalesce(' ' || last_name, '')), number);
    create index customers_by_creation on identity.customers (tenant_id, created_at, number);
  `,
};
