import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  actingTenant,
  andContains,
  applyChanges,
  type Context,
  type CustomerDetails,
  calendarDate,
  clearable,
  conflict,
  defineInput,
  emailAddress,
  empty,
  flag,
  line,
  optional,
  ownedOrNotFound,
  type Page,
  type PageRequest,
  readPage,
  type Sql,
  sql,
  type Transaction,
} from "#kernel";
import { type Customer, Customers, CustomerViews, loadCustomer } from "./customer.entity";

const name = line(200);
const phone = line(40);

export const CreateCustomerInput = defineInput("CreateCustomerInput", "A new customer.", {
  firstName: name.describe("Their given names, or their only name."),
  lastName: optional(name).describe("Their family name."),
  email: optional(emailAddress).describe("Their address, unique in the tenant."),
  phone: optional(phone).describe("Their phone number."),
  dateOfBirth: optional(calendarDate).describe("Their date of birth."),
});
export type CreateCustomerInput = z.output<typeof CreateCustomerInput>;

export const UpdateCustomerInput = defineInput(
  "UpdateCustomerInput",
  "Changes to a customer. What is left out stays; null clears.",
  {
    firstName: optional(name).describe("Their given names, or their only name."),
    lastName: clearable(name).describe("Their family name."),
    email: clearable(emailAddress).describe("Their address, unique in the tenant."),
    phone: clearable(phone).describe("Their phone number."),
    dateOfBirth: clearable(calendarDate).describe("Their date of birth."),
    active: optional(flag).describe("False retires them, which takes them off the lists until they buy again."),
  },
);
export type UpdateCustomerInput = z.output<typeof UpdateCustomerInput>;

/** A whole name is split at its last space, so that joining the parts gives it back. */
function withNameParts({ name, ...details }: CustomerDetails): Omit<CustomerDetails, "name"> {
  if (name === undefined) return details;
  const [, firstName = name, lastName = null] = /^(.+) (\S+)$/.exec(name) ?? [];
  return { ...details, firstName, lastName };
}

/** It adds no row if the tenant already has a customer with the address. */
function insertCustomer(tx: Transaction, tenantId: string, details: CustomerDetails, condition: Sql = empty): Sql {
  const { firstName, lastName, email, phone, dateOfBirth } = withNameParts(details);
  const now = tx.clock.now();
  return sql`
    insert into identity.customers (id, tenant_id, first_name, last_name, email, phone, date_of_birth, created_at, updated_at)
    select ${randomUUID()}, ${tenantId}, ${firstName}, ${lastName}, ${email}, ${phone}, ${dateOfBirth}, ${now}, ${now} ${condition}
    on conflict (tenant_id, email) do nothing`;
}

export async function findOrCreateCustomer(
  tx: Transaction,
  tenantId: string,
  details: CustomerDetails,
): Promise<string> {
  // Looked for first, as even an insert that does nothing uses up a customer number.
  const customer = await tx.row<Pick<Customer, "id" | "active">>(sql`
    with existing as (select id, active from identity.customers where tenant_id = ${tenantId} and email = ${details.email}),
      added as (${insertCustomer(tx, tenantId, details, sql`where not exists (select from existing)`)} returning id, active)
    select * from existing union all select * from added`);
  if (customer?.active === false)
    await tx.rows(
      sql`update identity.customers set active = true, updated_at = ${tx.clock.now()} where id = ${customer.id}`,
    );
  // Another transaction added the address meanwhile.
  return customer?.id ?? findOrCreateCustomer(tx, tenantId, details);
}

export async function createCustomer(tx: Transaction, tenantId: string, details: CustomerDetails): Promise<Customer> {
  const customer = await tx.row<Customer>(
    sql`${insertCustomer(tx, tenantId, details)} returning ${CustomerViews.columns}`,
  );
  if (!customer) throw conflict("EMAIL_TAKEN", "Another customer has this e-mail address");
  return customer;
}

export async function updateCustomer(tx: Transaction, id: string, changes: CustomerDetails): Promise<Customer> {
  const customer = ownedOrNotFound(tx.actor, await tx.lock(Customers, id), "Customer");
  applyChanges(customer, { ...withNameParts(changes), updatedAt: tx.clock.now() });
  return (await loadCustomer(tx, id)) as Customer;
}

export function listCustomers(
  ctx: Context,
  search: string | undefined,
  page: PageRequest,
  retired = false,
): Promise<Page<Customer>> {
  const where = sql`tenant_id = ${actingTenant(ctx.actor)} and active = ${!retired} ${andContains(CustomerViews.column("searchText"), search)}`;
  return readPage(ctx, { source: CustomerViews, where, sort: { number: "bigint" }, descending: true }, page);
}
