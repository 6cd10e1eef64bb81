import { column, defineTable, type Loader, loaderById, type RowOf } from "#kernel";

export const Customers = defineTable("identity.customers", {
  id: column.uuid().primary(),
  number: column.bigint("number"),
  tenantId: column.uuid(),
  name: column.text(),
  email: column.text().nullable(),
  phone: column.text().nullable(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});
export type Customer = RowOf<typeof Customers>;

export const loadCustomer: Loader<Customer | null> = loaderById(Customers);
