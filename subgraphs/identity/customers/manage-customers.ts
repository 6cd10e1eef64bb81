import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  actingTenant,
  andMatchesPerson,
  applyChanges,
  type Context,
  calendarDate,
  clearable,
  conflict,
  defineInput,
  emailAddress,
  type Failure,
  flag,
  line,
  optional,
  ownedOrNotFound,
  type Page,
  type PageRequest,
  readPage,
  requireAddress,
  type Sql,
  splitName,
  sql,
  storedOrNewAddress,
  storedSpelling,
  type Transaction,
} from "#kernel";
import type { CustomerDetails } from "../port";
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
    email: clearable(storedOrNewAddress).describe("Their address, unique in the tenant."),
    phone: clearable(phone).describe("Their phone number."),
    dateOfBirth: clearable(calendarDate).describe("Their date of birth."),
    active: optional(flag).describe("False retires them, which takes them off the lists until they buy again."),
  },
);
export type UpdateCustomerInput = z.output<typeof UpdateCustomerInput>;

function withNameParts({ name, ...details }: CustomerDetails): Omit<CustomerDetails, "name"> {
  return name === undefined ? details : { ...details, ...splitName(name) };
}

export function emailTaken(): Failure {
  return conflict("EMAIL_TAKEN", "Another customer has this e-mail address");
}

/** Customers that were stored under two spellings of one address share its mailbox. */
function oldestWithAddress(tenantId: string, email: string | null | undefined): Sql {
  return sql`select id, active, provisional from identity.customers where tenant_id = ${tenantId} and mailbox = ${email} order by duplicate_rank limit 1`;
}

/** It adds no row if the tenant has the address. It looks first, as even an insert that does nothing uses up a number. */
function insertCustomer(tx: Transaction, tenantId: string, details: CustomerDetails, provisional = false): Sql {
  const { firstName, lastName, email, phone, dateOfBirth } = withNameParts(details);
  const now = tx.clock.now();
  return sql`
    insert into identity.customers (id, tenant_id, first_name, last_name, email, phone, date_of_birth, provisional, created_at, updated_at)
    select ${randomUUID()}, ${tenantId}, ${firstName}, ${lastName}, ${email}, ${phone}, ${dateOfBirth}, ${provisional}, ${now}, ${now}
    where not exists (${oldestWithAddress(tenantId, email)})
    on conflict on constraint customers_email_key do nothing`;
}

export async function findOrCreateCustomer(
  tx: Transaction,
  tenantId: string,
  details: CustomerDetails,
  { provisional } = { provisional: false },
): Promise<string> {
  const customer = await tx.row<Pick<Customer, "id" | "active"> & { provisional: boolean }>(sql`
    with existing as (${oldestWithAddress(tenantId, details.email)}),
      added as (${insertCustomer(tx, tenantId, details, provisional)} returning id, active, provisional)
    select * from existing union all select * from added`);
  if (customer?.active === false)
    await tx.rows(
      sql`update identity.customers set active = true, updated_at = ${tx.clock.now()} where id = ${customer.id}`,
    );
  if (customer?.provisional && !provisional) {
    const { firstName, lastName, phone } = withNameParts(details);
    await tx.rows(sql`
      update identity.customers set first_name = ${firstName}, last_name = ${lastName}, phone = ${phone}, provisional = false,
        updated_at = ${tx.clock.now()}
      where id = ${customer.id} and provisional`);
  }
  // Another transaction added the address meanwhile.
  return customer?.id ?? findOrCreateCustomer(tx, tenantId, details, { provisional });
}

export async function createCustomer(tx: Transaction, tenantId: string, details: CustomerDetails): Promise<Customer> {
  const customer = await tx.row<Customer>(
    sql`${insertCustomer(tx, tenantId, details)} returning ${CustomerViews.columns}`,
  );
  if (!customer) throw emailTaken();
  return customer;
}

export async function updateCustomer(tx: Transaction, id: string, changes: CustomerDetails): Promise<Customer> {
  const customer = ownedOrNotFound(tx.actor, await tx.lock(Customers, id), "Customer");
  const { name: formerName } = (await loadCustomer(tx, id)) as Customer;
  requireAddress(changes.email, customer.email);
  const email = changes.email === (customer.email && storedSpelling(customer.email)) ? undefined : changes.email;
  if (email) {
    for (const check of tx.hooks("customerReaddressing")) await check(tx, customer);
    if (await tx.row(oldestWithAddress(customer.tenantId, email))) throw emailTaken();
    tx.write(
      sql`update identity.customers set email = ${email}, respelt_email = null, duplicate_rank = 0 where id = ${id}`,
    );
  }
  tx.write(sql`update identity.customers set provisional = false where id = ${id} and provisional`);
  applyChanges(customer, { ...withNameParts(changes), email, updatedAt: tx.clock.now() });
  const changed = (await loadCustomer(tx, id)) as Customer;
  for (const follow of tx.hooks("customerChanged")) await follow(tx, changed, formerName);
  return changed;
}

export function listCustomers(
  ctx: Context,
  search: string | undefined,
  page: PageRequest,
  retired = false,
): Promise<Page<Customer>> {
  const where = sql`tenant_id = ${actingTenant(ctx.actor)} and active = ${!retired} ${andMatchesPerson(CustomerViews.column("searchText"), search)}`;
  return readPage(ctx, { source: CustomerViews, where, sort: { number: "bigint" }, descending: true }, page);
}

/** A caller with no proved address has none. */
export function listOwnCustomers(ctx: Context, page: PageRequest): Promise<Page<Customer>> {
  return readPage(
    ctx,
    { source: CustomerViews, where: sql`mailbox = ${ctx.actor.email}`, sort: { number: "bigint" } },
    page,
  );
}
