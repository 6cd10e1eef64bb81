import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  actingTenant,
  applyChanges,
  defineInput,
  emailAddress,
  firstFreeSlug,
  flag,
  integer,
  line,
  notFound,
  optional,
  slugFrom,
  slugInput,
  sql,
  type Transaction,
  timeZone,
} from "#kernel";
import { addMembership } from "../members/manage-members";
import { userWithEmail } from "../users/manage-users";
import { type Tenant, Tenants } from "./tenant.entity";

const name = line(200);

export const CreateTenantInput = defineInput("CreateTenantInput", "A new tenant and its first owner.", {
  name: name.describe("The business's name."),
  ownerEmail: emailAddress.describe("The owner's address. They can sign in with it by e-mail code."),
  slug: optional(slugInput).describe("Its subdomain. Made from the name if left out."),
  timezone: optional(timeZone).describe("Its IANA time zone. UTC if left out."),
  sandbox: optional(flag).describe("Whether it is for testing, with the mock gateway. This cannot be changed later."),
});
export type CreateTenantInput = z.output<typeof CreateTenantInput>;

export const UpdateTenantInput = defineInput("UpdateTenantInput", "Changes to a tenant. What is left out stays.", {
  name: optional(name).describe("The business's name."),
  slug: optional(slugInput).describe("Its subdomain."),
  timezone: optional(timeZone).describe("Its IANA time zone."),
  freeCancellationHours: optional(integer(0, 8760)).describe(
    "Until how many hours ahead a tour or an appointment is refunded in full.",
  ),
});
export type UpdateTenantInput = z.output<typeof UpdateTenantInput>;

async function freeSlug(tx: Transaction, tenantName: string): Promise<string> {
  const base = slugFrom(tenantName, "tenant");
  await tx.lockName("identity.tenant-slugs");
  const taken = await tx.rows<{ slug: string }>(
    sql`select slug from identity.tenants where starts_with(slug, ${base})`,
  );
  return firstFreeSlug(
    base,
    taken.map(({ slug }) => slug),
  );
}

export async function createTenant(tx: Transaction, input: CreateTenantInput): Promise<Tenant> {
  const now = tx.clock.now();
  const tenant = await tx.insert(Tenants, {
    id: randomUUID(),
    slug: input.slug ?? (await freeSlug(tx, input.name)),
    name: input.name,
    timezone: input.timezone ?? "UTC",
    sandbox: input.sandbox ?? false,
    freeCancellationHours: 24,
    createdAt: now,
    updatedAt: now,
  });
  const owner = await userWithEmail(tx, input.ownerEmail);
  await addMembership(tx, tenant.id, owner.id, "owner");
  return tenant;
}

export async function updateTenant(tx: Transaction, changes: UpdateTenantInput): Promise<Tenant> {
  const tenant = await tx.lock(Tenants, actingTenant(tx.actor));
  if (!tenant) throw notFound("Tenant");
  applyChanges(tenant, { ...changes, updatedAt: tx.clock.now() });
  return tenant;
}
