import type { Migration } from "#kernel";

export const tenantLocale: Migration = {
  name: "1000-tenant-locale",
  sql: "alter table identity.tenants add column locale text not null default 'en';",
};
