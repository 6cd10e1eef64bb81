import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  DAY,
  defineInput,
  Failure,
  invalidField,
  later,
  optional,
  randomSecret,
  sha256,
  signedIn,
  slugInput,
  sql,
  type Transaction,
  timeZone,
} from "#kernel";
import { entryLimits, tenantSettings } from "../settings";
import { type SignInTokens, startSignIn } from "../sign-in/sign-ins";
import { businessName, insertTenant, profileFields } from "../tenants/manage-tenants";
import { claimSubdomain, lockSubdomains } from "../tenants/subdomains";
import type { FoundedTenant } from "../tenants/tenant.entity";
import { userWithEmail } from "../users/manage-users";
import { verifyBusinessEmail } from "./onboarding.emails";
import { Registrations } from "./registration.entity";

export const RegisterBusinessInput = defineInput("RegisterBusinessInput", "A business that signs itself up.", {
  name: businessName,
  timezone: timeZone.describe("Its IANA time zone."),
  slug: optional(slugInput).describe("Its subdomain. Made from the name if left out."),
  ...profileFields,
});
export type RegisterBusinessInput = z.output<typeof RegisterBusinessInput>;

export interface Registration {
  readonly tenantId: string;
  readonly slug: string;
  readonly status: "created" | "pending_verification";
  readonly createdAt: Date;
}

/** A token that is limited to some scopes cannot make its user an owner. */
export const founders = signedIn("*");

function selfRegistered({ settings }: Transaction): { sandbox: boolean; trustedSender: boolean } {
  return { sandbox: settings.demo, trustedSender: false };
}

async function admitRegistration(tx: Transaction, ...counted: string[]): Promise<void> {
  if (tx.actor.platformAdmin) return;
  if (!tenantSettings.of(tx).registration)
    throw new Failure(
      "forbidden",
      "REGISTRATION_CLOSED",
      "This installation does not let businesses register themselves",
    );
  for (const key of [tx.request.address, ...counted]) await tx.countUse(entryLimits.of(tx).registrations, key);
}

export async function createOwnTenant(tx: Transaction, input: RegisterBusinessInput): Promise<FoundedTenant> {
  const refusal = founders.refusal(tx.actor);
  if (refusal) throw refusal;
  await admitRegistration(tx);
  const founderId = String(tx.actor.userId);
  const slug = await claimSubdomain(tx, input.slug, input.name);
  return {
    ...(await insertTenant(tx, { ...input, id: randomUUID(), slug, ...selfRegistered(tx) }, founderId)),
    founderId,
  };
}

/** No tenant exists until the address is proved, so an abandoned registration leaves nothing behind. */
async function awaitVerification(tx: Transaction, business: RegisterBusinessInput): Promise<Registration> {
  const { email } = business;
  if (!email) throw invalidField("input.email", "is required to register without a token");
  await admitRegistration(tx, email);
  const slug = await claimSubdomain(tx, business.slug, business.name);
  const [tenantId, token, now] = [randomUUID(), `verify_${randomSecret()}`, tx.clock.now()];
  await tx.rows(sql`delete from identity.registrations where expires_at <= ${now}`);
  await tx.insert(Registrations, {
    id: tenantId,
    slug,
    tokenHash: sha256(token),
    business,
    expiresAt: later(now, DAY),
  });
  await tx.ports.mail.send(tx, verifyBusinessEmail, {
    to: email,
    locale: business.locale,
    values: { slug, token, endpoint: `${tx.settings.publicUrl}/onboarding/verify` },
  });
  return { tenantId, slug, status: "pending_verification", createdAt: now };
}

export async function registerBusiness(tx: Transaction, input: RegisterBusinessInput): Promise<Registration> {
  if (tx.actor.userId === null) return awaitVerification(tx, input);
  const { id, slug, createdAt } = await createOwnTenant(tx, input);
  return { tenantId: id, slug, status: "created", createdAt };
}

export async function verifyBusiness(
  tx: Transaction,
  token: string,
): Promise<{ registration: Registration; tokens: SignInTokens }> {
  await tx.countUse(entryLimits.of(tx).signIns, tx.request.address);
  await lockSubdomains(tx);
  const waiting = await tx.lock(Registrations, { tokenHash: sha256(token), expiresAt: { $gt: tx.clock.now() } });
  if (!waiting) throw invalidField("token", "is unknown, used or expired; register again for a new one");
  const { id, slug } = waiting;
  const business = waiting.business as RegisterBusinessInput & { email: string };
  await tx.remove(waiting);
  const owner = await userWithEmail(tx, business.email);
  const { createdAt } = await insertTenant(tx, { ...business, id, slug, ...selfRegistered(tx) }, owner.id);
  return {
    registration: { tenantId: id, slug, status: "created", createdAt },
    tokens: await startSignIn(tx, owner.id),
  };
}
