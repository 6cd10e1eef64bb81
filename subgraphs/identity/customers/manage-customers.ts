import { randomUUID } from "node:crypto";
import type { z } from "zod";
import type { Managed } from "#kernel";
import {
  actingTenant,
  actsFor,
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
  isUuid,
  line,
  optional,
  ownedOrNotFound,
  type Page,
  type PageRequest,
  type RowOf,
  readPage,
  requireAddress,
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

async function requireFreeAddress(ctx: Context, tenantId: string, mailbox: string): Promise<void> {
  if (await ctx.findOne(Customers, { tenantId, mailbox })) throw emailTaken();
}

type Standing = Pick<Customer, "id" | "active" | "provisional">;

/**
 * Null if another transaction added the address meanwhile. Customers that were stored under two spellings of one address
 * share its mailbox. It looks first, as even an insert that does nothing uses up a number.
 */
function oldestOrNew(
  tx: Transaction,
  tenantId: string,
  details: CustomerDetails,
  provisional: boolean,
): Promise<Standing | null> {
  const { firstName, lastName, email, phone, dateOfBirth } = withNameParts(details);
  const now = tx.clock.now();
  // As SQL, because every sale runs it: it takes one round trip. Its lock keeps out an erasure, and no other sale.
  return tx.row<Standing>(sql`
    with existing as (
      select id, active, provisional from identity.customers
      where tenant_id = ${tenantId} and mailbox = ${email} order by duplicate_rank limit 1 for key share),
    added as (
      insert into identity.customers (id, tenant_id, first_name, last_name, email, phone, date_of_birth, provisional, created_at, updated_at)
      select ${randomUUID()}, ${tenantId}, ${firstName}, ${lastName}, ${email}, ${phone}, ${dateOfBirth}, ${provisional}, ${now}, ${now}
      where not exists (select from existing)
      on conflict on constraint customers_email_key do nothing returning id, active, provisional)
    select * from existing union all select * from added`);
}

export async function findOrCreateCustomer(
  tx: Transaction,
  tenantId: string,
  details: CustomerDetails,
  { provisional } = { provisional: false },
): Promise<string> {
  const found = await oldestOrNew(tx, tenantId, details, provisional);
  if (!found) return findOrCreateCustomer(tx, tenantId, details, { provisional });
  const isConfirmed = (customer: Standing): boolean => customer.provisional && !provisional;
  if (found.active && !isConfirmed(found)) return found.id;
  const customer = (await tx.lock(Customers, found.id, { allowReferences: true })) as Managed<RowOf<typeof Customers>>;
  if (isConfirmed(customer)) {
    const { firstName, lastName = null, phone = null } = withNameParts(details);
    applyChanges(customer, { firstName, lastName, phone, provisional: false });
  }
  applyChanges(customer, { active: true, updatedAt: tx.clock.now() });
  return customer.id;
}

function requireNotErased({ erasedAt }: Pick<Customer, "erasedAt">): void {
  if (erasedAt) throw conflict("CUSTOMER_ERASED", "This customer's data has been erased; add them as a new customer");
}

export async function keepCustomer(tx: Transaction, id: string): Promise<Customer | null> {
  if (!isUuid(id)) return null;
  const customer = await tx.row<Customer>(sql`
    select ${CustomerViews.columns} from identity.customers where id = ${id} for key share`);
  if (!customer || !actsFor(tx.actor, customer.tenantId)) return null;
  requireNotErased(customer);
  return customer;
}

export async function createCustomer(tx: Transaction, tenantId: string, details: CustomerDetails): Promise<Customer> {
  const { firstName, lastName = null, email = null, phone = null, dateOfBirth = null } = withNameParts(details);
  if (firstName === undefined) throw new TypeError("A new customer needs a name");
  if (email) await requireFreeAddress(tx, tenantId, email);
  const now = tx.clock.now();
  const { id } = await tx.insert(Customers, {
    id: randomUUID(),
    tenantId,
    firstName,
    lastName,
    email,
    phone,
    dateOfBirth,
    active: true,
    respeltEmail: null,
    duplicateRank: 0,
    provisional: false,
    erasedAt: null,
    correctedTo: null,
    mistypedEmail: null,
    createdAt: now,
    updatedAt: now,
  });
  return (await loadCustomer(tx, id)) as Customer;
}

export async function updateCustomer(tx: Transaction, id: string, changes: CustomerDetails): Promise<Customer> {
  const customer = ownedOrNotFound(tx.actor, await tx.lock(Customers, id), "Customer");
  requireNotErased(customer);
  const { name: formerName } = (await loadCustomer(tx, id)) as Customer;
  requireAddress(changes.email, customer.email);
  const email = changes.email === (customer.email && storedSpelling(customer.email)) ? undefined : changes.email;
  if (email) {
    for (const check of tx.hooks("customerReaddressing")) await check(tx, customer);
    await requireFreeAddress(tx, customer.tenantId, email);
    applyChanges(customer, { respeltEmail: null, duplicateRank: 0 });
  }
  applyChanges(customer, { ...withNameParts(changes), email, provisional: false, updatedAt: tx.clock.now() });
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
