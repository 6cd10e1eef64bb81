import type { z } from "zod";
import {
  actingTenant,
  type Context,
  type DataSubject,
  defineInput,
  ERASED,
  forbidden,
  id,
  invalidField,
  mailboxOf,
  notFound,
  optional,
  ownedOrNotFound,
  storedOrNewAddress,
  Transaction,
} from "#kernel";
import { Customers, loadCustomer } from "../customers/customer.entity";
import { entryLimits } from "../settings";
import { loadTenant } from "../tenants/find-tenants";
import { Users } from "../users/user.entity";

export const PersonInput = defineInput("PersonInput", "Whose data is meant. Give one of the two.", {
  email: optional(storedOrNewAddress).describe("Their address, which also finds someone who never became a customer."),
  customerId: optional(id).describe("Their customer record. All that is held under its address counts too."),
});
export type PersonInput = z.output<typeof PersonInput>;

/** Who is meant, as it was asked. */
export interface NamedPerson {
  readonly tenantId: string;
  readonly email: string | null;
  readonly customerId: string | null;
}

export async function namedByStaff(ctx: Context, { email, customerId }: PersonInput): Promise<NamedPerson> {
  const tenantId = actingTenant(ctx.actor);
  if ((email === undefined) === (customerId === undefined))
    throw invalidField("person", "must have either an email or a customerId");
  if (email === ERASED.email) throw invalidField("person.email", "stands for everyone who has been erased");
  if (email !== undefined) {
    // An earlier release or a channel may have let a bad address in, so a customer's counts whatever its form.
    if (!mailboxOf(email) && !(await ctx.findOne(Customers, { tenantId, mailbox: email })))
      throw invalidField("person.email", "must be an e-mail address");
    return { tenantId, email, customerId: null };
  }
  const customer = ownedOrNotFound(ctx.actor, await loadCustomer(ctx, String(customerId)), "Customer");
  return { tenantId, email: customer.mailbox === ERASED.email ? null : customer.mailbox, customerId: customer.id };
}

export async function theCaller(ctx: Context, tenantId: string): Promise<NamedPerson> {
  const { credential, email, userId } = ctx.actor;
  if (credential?.kind !== "session" && credential?.kind !== "issuer")
    throw forbidden("Sign in as yourself to export or erase your data");
  if (email === null || email === ERASED.email) throw forbidden("This needs a sign-in that has proved your address");
  const tenant = await loadTenant(ctx, tenantId);
  if (!tenant) throw notFound("Tenant");
  await limitRequests(ctx, String(userId));
  return { tenantId: tenant.id, email, customerId: null };
}

/** Each request searches all of a tenant's tables, and anyone can sign in. */
export async function limitRequests(ctx: Context, key: string): Promise<void> {
  const rate = entryLimits.of(ctx).personalDataRequests;
  await (ctx instanceof Transaction ? ctx.countUse(rate, key) : ctx.services.limiter.consume(rate, key));
}

export async function subjectOf(ctx: Context, { tenantId, email, customerId }: NamedPerson): Promise<DataSubject> {
  const user = email === null ? null : await ctx.findOne(Users, { email });
  return { tenantId, email, userId: user?.id ?? null, ids: customerId ? [customerId] : [], uniqueNames: [] };
}
