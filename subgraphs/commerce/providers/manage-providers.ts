import { randomUUID } from "node:crypto";
import {
  actingTenant,
  conflict,
  defineInput,
  flag,
  invalidField,
  line,
  type Managed,
  notFound,
  optional,
  type ProviderCredentials,
  sql,
  type Transaction,
} from "#kernel";
import { providerSchema } from "#kernel/graphql";
import { clearAttention } from "../attention/raise-attention";
import { requireSandbox } from "./choose-provider";
import { type ProviderAccount, ProviderAccounts } from "./provider-account.entity";

export interface ConfigureProviderInput extends Omit<ProviderCredentials, "sandbox"> {
  readonly provider: string;
  readonly makeDefault?: boolean;
}

export const ConfigureProviderInput = providerSchema<ConfigureProviderInput>((providers) =>
  defineInput(
    "ConfigurePaymentProviderInput",
    "A tenant's credentials for one provider. They are stored encrypted, and the secret ones cannot be read back.",
    {
      provider: providers.enum.input.describe("The provider."),
      secretKey: optional(line(500)).describe(
        "Stripe's secret key or Midtrans's server key. A sandbox tenant's must be a test key.",
      ),
      webhookSecret: optional(line(500)).describe("The secret that signs its notifications. Midtrans needs none."),
      publishableKey: optional(line(500)).describe(
        "The key for the provider's client library. Anyone can read it, in `paymentOptions`.",
      ),
      country: optional(
        line(2)
          .toUpperCase()
          .regex(/^[A-Z]{2}$/, "must be a country's code, such as BR"),
      ).describe(
        "The country of the account at the provider, such as BR. It decides whether Stripe's PIX needs a tax id.",
      ),
      makeDefault: optional(flag).describe(
        "Whether payments that name no provider use it. A live tenant's first provider is its default.",
      ),
    },
  ),
);

async function lockAccounts(tx: Transaction): Promise<{ tenantId: string; accounts: Managed<ProviderAccount>[] }> {
  const tenantId = actingTenant(tx.actor);
  await tx.lockName(`commerce.providers:${tenantId}`);
  return { tenantId, accounts: await tx.lockAll(ProviderAccounts, { tenantId }) };
}

export async function configureProvider(
  tx: Transaction,
  { provider: name, makeDefault, ...given }: ConfigureProviderInput,
): Promise<ProviderAccount> {
  const provider = tx.ports.paymentProviders.require(name);
  const { tenantId, accounts } = await lockAccounts(tx);
  const sandbox = (await tx.ports.tenants.find(tx, tenantId))?.sandbox ?? false;
  const credentials = { ...given, sandbox };
  if (provider.isSimulated) await requireSandbox(tx, tenantId);
  provider.checkCredentials?.(credentials);
  const missing = provider.requires.find((field) => !given[field]);
  if (missing) throw invalidField(`input.${missing}`, "is required");
  if (given.publishableKey && [given.secretKey, given.webhookSecret].includes(given.publishableKey))
    throw invalidField("input.publishableKey", "must not be a secret, because anyone can read it");

  const existing = accounts.find((account) => account.provider === name);
  const isDefault = makeDefault ?? existing?.isDefault ?? (!sandbox && !accounts.some((account) => account.isDefault));
  if (existing) await tx.remove(existing);
  if (isDefault) for (const other of accounts) other.isDefault = false;
  await clearAttention(tx, { tenantId, kind: "provider_key_refused", key: name });
  return tx.insert(ProviderAccounts, {
    id: randomUUID(),
    tenantId,
    provider: name,
    sealedCredentials: tx.vault.seal(JSON.stringify(credentials)),
    isDefault,
    updatedAt: tx.clock.now(),
  });
}

export async function removeProvider(tx: Transaction, provider: string): Promise<string> {
  const { tenantId, accounts } = await lockAccounts(tx);
  const account = accounts.find((candidate) => candidate.provider === provider);
  if (!account) throw notFound("Provider account");
  const unsettled = await tx.row(sql`
    select 1 from commerce.payments where tenant_id = ${tenantId} and provider = ${provider}
      and (check_at is not null or status = 'authorised'
        or id in (select payment_id from commerce.refunds where check_at is not null))
    limit 1`);
  if (unsettled) throw conflict("PROVIDER_IN_USE", `Payments or refunds through ${provider} are still under way`);
  await tx.remove(account);
  await clearAttention(tx, { tenantId, kind: "provider_key_refused", key: provider });
  return provider;
}
