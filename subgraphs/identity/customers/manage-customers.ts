import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  actingTenant,
  andContains,
  applyChanges,
  type Context,
  clearable,
  conflict,
  defineInput,
  emailAddress,
  line,
  optional,
  ownedOrNotFound,
  type Page,
  type PageRequest,
  type Person,
  readPage,
  sql,
  type Transaction,
} from "#kernel";
import { type Customer, Customers } from "./customer.entity";

const name = line(200);
const phone = line(40);

export const CreateCustomerInput = defineInput("CreateCustomerInput", "A new customer.", {
  name: name.describe("Their full name."),
  email: optional(emailAddress).describe("Their address, unique in the tenant."),
  phone: optional(phone).describe("Their phone number."),
});
export type CreateCustomerInput = z.output<typeof CreateCustomerInput>;

export const UpdateCustomerInput = defineInput(
  "UpdateCustomerInput",
  "Changes to a customer. What is left out stays; null clears.",
  {
    name: optional(name).describe("Their full name."),
    email: clearable(emailAddress).describe("Their address, unique in the tenant."),
    phone: clearable(phone).describe("Their phone number."),
  },
);
export type UpdateCustomerInput = z.output<typeof UpdateCustomerInput>;

/** Null if the tenant already has a customer with the address. */
function insertCustomer(
  tx: Transaction,
  tenantId: string,
  { name, email, phone }: CreateCustomerInput,
): Promise<Customer | null> {
  const now = tx.clock.now();
  return tx.row(sql`
    insert into identity.customers (id, tenant_id, name, email, phone, created_at, updated_at)
    values (${randomUUID()}, ${tenantId}, ${name}, ${email}, ${phone}, ${now}, ${now})
    on conflict (tenant_id, email) do nothing returning ${Customers.columns}`);
}

export async function findOrCreateCustomer(tx: Transaction, tenantId: string, person: Person): Promise<string> {
  const existing = sql`select id from identity.customers where tenant_id = ${tenantId} and email = ${person.email}`;
  const customer = (await insertCustomer(tx, tenantId, person)) ?? (await tx.row<{ id: string }>(existing));
  // Staff changed the address between the two statements, so it is free again.
  return customer?.id ?? findOrCreateCustomer(tx, tenantId, person);
}

export async function createCustomer(tx: Transaction, input: CreateCustomerInput): Promise<Customer> {
  const customer = await insertCustomer(tx, actingTenant(tx.actor), input);
  if (!customer) throw conflict("EMAIL_TAKEN", "Another customer has this e-mail address");
  return customer;
}

export async function updateCustomer(tx: Transaction, id: string, changes: UpdateCustomerInput): Promise<Customer> {
  const customer = ownedOrNotFound(tx.actor, await tx.lock(Customers, id), "Customer");
  applyChanges(customer, { ...changes, updatedAt: tx.clock.now() });
  return customer;
}

/** Matches the index `customers_search`. */
const SEARCHED_TEXT = sql`name || ' ' || coalesce(email, '') || ' ' || coalesce(phone, '')`;

export function listCustomers(ctx: Context, search: string | undefined, page: PageRequest): Promise<Page<Customer>> {
  const where = sql`tenant_id = ${actingTenant(ctx.actor)} ${andContains(SEARCHED_TEXT, search)}`;
  return readPage(ctx, { source: Customers, where, sort: { number: "bigint" }, descending: true }, page);
}
