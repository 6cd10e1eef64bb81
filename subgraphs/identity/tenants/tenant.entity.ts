import { column, defineTable, type RowOf } from "#kernel";

export const Tenants = defineTable("identity.tenants", {
  id: column.uuid().primary(),
  slug: column.text(),
  name: column.text(),
  timezone: column.text(),
  sandbox: column.boolean(),
  freeCancellationHours: column.integer(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});
export type Tenant = RowOf<typeof Tenants>;
