import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { z } from "zod";
import {
  actingTenant,
  applyChanges,
  basisPoints,
  clearable,
  currencyCode,
  customValues,
  definedOnly,
  defineInput,
  emailAddress,
  flag,
  forbidden,
  integer,
  line,
  localeTag,
  mergeCustomValues,
  notFound,
  OPENING_DAYS,
  openingHours,
  optional,
  percentage,
  prose,
  requireAddress,
  slugInput,
  storedOrNewAddress,
  type Transaction,
  timeZone,
  webUrl,
} from "#kernel";
import { addMembership } from "../members/manage-members";
import { userWithEmail } from "../users/manage-users";
import { claimSubdomain } from "./subdomains";
import { type Tenant, TenantStatusEnum, Tenants } from "./tenant.entity";

export const businessName = line(255).describe("The business's name.");

export const profileFields = {
  description: clearable(prose(5000)).describe("What it does."),
  category: clearable(line(100)).describe("Its line of business, such as beauty."),
  email: clearable(emailAddress).describe("Its contact address, to which replies to its e-mails go."),
  locale: optional(localeTag).describe("The language tag of its e-mails to people who have given none. `en` at first."),
  phone: clearable(line(40)).describe("Its phone number."),
  logoUrl: clearable(webUrl).describe("Where its logo is."),
  primaryColor: optional(
    line(9).regex(/^#([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i, "must be a hex colour, such as #2563eb"),
  ).describe("Its brand colour, such as #2563eb."),
  currency: optional(currencyCode).describe("The currency of new services that name none. USD at first."),
  freeCancellationHours: optional(integer(0, 8760)).describe(
    "Until how many hours ahead a tour or an appointment is refunded in full.",
  ),
  noShowFeePercent: optional(percentage(100)).describe(
    "The share of the price that a missed appointment costs. 50 at first.",
  ),
  emailsStaffBookings: optional(flag).describe(
    "Whether those for whom staff or a token have booked get the `booking_` e-mails.",
  ),
  salesEmail: clearable(emailAddress).describe("An address that is told of each paid order."),
  openingHours: optional(openingHours).describe(
    "The hours of resources that have none of their own. 09:00 to 17:00 on weekdays at first.",
  ),
  customSettings: optional(customValues).describe("Values for its own apps. Keys that are left out stay."),
};
type Profile = z.output<z.ZodObject<typeof profileFields>>;

export const CreateTenantInput = defineInput("CreateTenantInput", "A new tenant and its first owner.", {
  name: businessName,
  ownerEmail: emailAddress.describe("The owner's address. They can sign in with it by e-mail code."),
  slug: optional(slugInput).describe("Its subdomain. Made from the name if left out."),
  timezone: optional(timeZone).describe("Its IANA time zone. UTC if left out."),
  currency: optional(currencyCode).describe(
    "Its currency. With one it gets a commercial policy of its own, in its zone and with no service fee. Without, it has the built-in policy.",
  ),
  sandbox: optional(flag).describe("Whether it is for testing, with the mock gateway. This cannot be changed later."),
});
export type CreateTenantInput = z.output<typeof CreateTenantInput>;

export const UpdateTenantInput = defineInput(
  "UpdateTenantInput",
  "Changes to a tenant. What is left out stays; null clears.",
  {
    name: optional(businessName).describe("The business's name."),
    slug: optional(slugInput).describe("Its subdomain."),
    timezone: optional(timeZone).describe("Its IANA time zone."),
    status: optional(TenantStatusEnum.input).describe("Whether it takes appointments."),
    trustedSender: optional(flag).describe(
      "Whether its staff's e-mails are spared the cap. Only a platform admin changes this.",
    ),
    ...profileFields,
    email: clearable(storedOrNewAddress).describe("Its contact address, to which replies to its e-mails go."),
  },
);
export type UpdateTenantInput = z.output<typeof UpdateTenantInput>;

function profileChanges(tenant: Tenant, { noShowFeePercent, customSettings, ...plain }: Profile): Partial<Tenant> {
  return definedOnly({
    ...plain,
    customSettings: mergeCustomValues(tenant.customSettings, customSettings, "input.customSettings"),
    noShowFeeBasisPoints: noShowFeePercent === undefined ? undefined : basisPoints(noShowFeePercent),
  });
}

type NewTenant = Pick<Tenant, "id" | "slug" | "name" | "timezone" | "sandbox" | "trustedSender"> & Profile;

/** The slug must have been claimed. */
export async function insertTenant(
  tx: Transaction,
  { id, slug, name, timezone, sandbox, trustedSender, ...profile }: NewTenant,
  ownerId: string,
): Promise<Tenant> {
  const now = tx.clock.now();
  const defaults: Tenant = {
    id,
    slug,
    name,
    timezone,
    sandbox,
    trustedSender,
    locale: "en",
    status: "active",
    description: null,
    category: null,
    email: null,
    phone: null,
    logoUrl: null,
    primaryColor: "#2563eb",
    currency: "USD",
    freeCancellationHours: 24,
    noShowFeeBasisPoints: 5000,
    emailsStaffBookings: true,
    salesEmail: null,
    openingHours: OPENING_DAYS.slice(0, 5).map((day) => ({ day, from: "09:00", until: "17:00" })),
    customSettings: [],
    createdAt: now,
    updatedAt: now,
  };
  const tenant = await tx.insert(Tenants, { ...defaults, ...profileChanges(defaults, profile) });
  await addMembership(tx, { tenantId: id, userId: ownerId, role: "owner", standing: "accepted", invitedEmail: null });
  return tenant;
}

export async function createTenant(tx: Transaction, input: CreateTenantInput): Promise<Tenant> {
  const { name, currency, timezone = "UTC", sandbox = false } = input;
  const slug = await claimSubdomain(tx, input.slug, name);
  const owner = await userWithEmail(tx, input.ownerEmail);
  const id = randomUUID();
  const tenant = await insertTenant(tx, { id, slug, name, timezone, currency, sandbox, trustedSender: true }, owner.id);
  if (currency) await tx.ports.salesTerms.startOwnPolicy(tx, id, { currency, timezone });
  return tenant;
}

export type UpdatedTenant = Tenant & { readonly affectedBookingIds?: readonly string[] };

export async function updateTenant(
  tx: Transaction,
  { name, slug, timezone, status, trustedSender, ...profile }: UpdateTenantInput,
): Promise<UpdatedTenant> {
  // A sale that this waits for may be adding a row that refers to the tenant.
  const tenant = await tx.lock(Tenants, actingTenant(tx.actor), { allowReferences: true });
  if (!tenant) throw notFound("Tenant");
  if (status && status !== tenant.status && [status, tenant.status].includes("suspended") && !tx.actor.platformAdmin)
    throw forbidden("Only a platform admin can suspend a tenant or lift a suspension");
  requireAddress(profile.email, tenant.email);
  if (trustedSender !== undefined && trustedSender !== tenant.trustedSender && !tx.actor.platformAdmin)
    throw forbidden("Only a platform admin can change whether a tenant is a trusted sender");
  if (slug && slug !== tenant.slug) await claimSubdomain(tx, slug, tenant.name);
  if (timezone && timezone !== tenant.timezone)
    for (const follow of tx.hooks("tenantZoneChanged")) await follow(tx, tenant.id, timezone);
  const hoursBefore = [tenant.timezone, tenant.openingHours];
  applyChanges(tenant, { name, slug, timezone, status, trustedSender, updatedAt: tx.clock.now() });
  applyChanges(tenant, profileChanges(tenant, profile));
  const affectedBookingIds: string[] = [];
  if (!isDeepStrictEqual(hoursBefore, [tenant.timezone, tenant.openingHours]))
    for (const follow of tx.hooks("tenantHoursChanged")) affectedBookingIds.push(...(await follow(tx, tenant.id)));
  return { ...tenant, affectedBookingIds };
}
