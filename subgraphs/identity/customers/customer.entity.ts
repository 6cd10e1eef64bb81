import {
  column,
  defineTable,
  defineView,
  type Loader,
  loaderById,
  personText,
  type RowOf,
  sql,
  withJoins,
} from "#kernel";

export const Customers = defineTable("identity.customers", {
  id: column.uuid(),
  number: column.bigint().generated("always as identity"),
  tenantId: column.uuid(),
  firstName: column.text(),
  lastName: column.text().nullable(),
  email: column.text().nullable(),
  phone: column.text().nullable(),
  dateOfBirth: column.date().nullable(),
  active: column.boolean(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
  /** An old address in today's spelling, where that differs. */
  respeltEmail: column.text().nullable(),
  mailbox: column
    .text()
    .nullable()
    .generated("always as (case when email is not null then coalesce(respelt_email, email) end) stored"),
  /** Tells apart customers who turned out to share a mailbox. */
  duplicateRank: column.integer(),
  provisional: column.boolean(),
  /** It then stands for nobody, and stays only because bookings and orders refer to it. */
  erasedAt: column.datetime().nullable(),
  /** For a record that was retired because its address was mistyped: the same person's right one, so that both are erased. */
  correctedTo: column.uuid().nullable(),
  mistypedEmail: column.text().nullable(),
});

const NAME = sql`(customers.first_name || coalesce(' ' || customers.last_name, ''))`;

export const CustomerViews = withJoins<RowOf<typeof Customers>, { name: string; searchText: string }>(
  Customers,
  sql``,
  {
    name: NAME,
    // Matches the index customers_search.
    searchText: personText(NAME, sql`customers.email`, sql`customers.phone`),
  },
);
export type Customer = RowOf<typeof CustomerViews>;

export const loadCustomer: Loader<Customer | null> = loaderById(CustomerViews);

/** The same rows, as other modules read them. */
export const customerDirectory = defineView("identity.customer_directory", {
  id: column.uuid(),
  number: column.bigint(),
  tenantId: column.uuid(),
  name: column.text(),
  firstName: column.text(),
  lastName: column.text().nullable(),
  email: column.text().nullable(),
  mailbox: column.text().nullable(),
  phone: column.text().nullable(),
  dateOfBirth: column.date().nullable(),
  active: column.boolean(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
  searchText: column.text(),
});
