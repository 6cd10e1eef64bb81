import { randomUUID } from "node:crypto";
import type { z } from "zod";
import type { Managed } from "#kernel";
import {
  actingTenant,
  conflict,
  defineInput,
  flag,
  invalidField,
  line,
  notFound,
  optional,
  sql,
  type Transaction,
} from "#kernel";
import { requireSandbox } from "./connect-provider";
import { ProviderName } from "./provider";
import { type ProviderAccount, ProviderAccounts } from "./provider-account.entity";

export const ConfigureProviderInput = defineInput(
  "ConfigurePaymentProviderInput",
  "A tenant's credentials for one provider. They are stored encrypted and cannot be read back.",
  {
    provider: ProviderName.input.describe("The provider."),
    secretKey: optional(line(500)).describe(
      "Stripe's secret key or Midtrans's server key. A sandbox tenant's must be a test key.",
    ),
    webhookSecret: optional(line(500)).describe("The secret that signs its notifications. Only Midtrans needs none."),
    makeDefault: optional(flag).describe(
      "Whether payments that name no provider use it. A live tenant's first provider is its default.",
    ),
  },
);
export type ConfigureProviderInput = z.output<typeof ConfigureProviderInput>;

async function lockAccounts(tx: Transaction): Promise<{ tenantId: string; accounts: Managed<ProviderAccount>[] }> {
  const tenantId = actingTenant(tx.actor);
  await tx.lockName(`commerce.providers:${tenantId}`);
  return { tenantId, accounts: await tx.lockAll(ProviderAccounts, { tenantId }) };
}

function requireStripeKey(secretKey: string | undefined, sandbox: boolean): void {
  const mode = /^[sr]k_(test|live)_\w+$/.exec(secretKey ?? "")?.[1];
  if (!mode) throw invalidField("input.secretKey", "must be a Stripe secret key, such as sk_test_...");
  if (sandbox && mode === "live")
    throw invalidField("input.secretKey", "must be a test key, because this is a sandbox tenant");
}

export async function configureProvider(
  tx: Transaction,
  { provider, makeDefault, ...credentials }: ConfigureProviderInput,
): Promise<ProviderAccount> {
  const { tenantId, accounts } = await lockAccounts(tx);
  const sandbox = (await tx.ports.tenants.find(tx, tenantId))?.sandbox ?? false;
  if (provider === "mock_gateway") await requireSandbox(tx, tenantId);
  if (provider === "stripe") requireStripeKey(credentials.secretKey, sandbox);
  const needed = provider === "midtrans" ? "secretKey" : "webhookSecret";
  if (!credentials[needed]) throw invalidField(`input.${needed}`, "is required");

  const existing = accounts.find((account) => account.provider === provider);
  const isDefault = makeDefault ?? existing?.isDefault ?? (!sandbox && !accounts.some((account) => account.isDefault));
  if (existing) await tx.remove(existing);
  if (isDefault) for (const other of accounts) other.isDefault = false;
  const sealedCredentials = tx.vault.seal(
    JSON.stringify({ ...credentials, sandbox: sandbox || credentials.secretKey?.startsWith("SB-") }),
  );
  return tx.insert(ProviderAccounts, {
    id: randomUUID(),
    tenantId,
    provider,
    sealedCredentials,
    isDefault,
    updatedAt: tx.clock.now(),
  });
}

export async function removeProvider(tx: Transaction, provider: ProviderName): Promise<ProviderName> {
  const { tenantId, accounts } = await lockAccounts(tx);
  const account = accounts.find((candidate) => candidate.provider === provider);
  if (!account) throw notFound("Provider account");
  const unsettled = await tx.row(sql`
    select 1 from commerce.payments where tenant_id = ${tenantId} and provider = ${provider}
      and (check_at is not null or id in (select payment_id from commerce.refunds where check_at is not null))
    union all
    select 1 from commerce.authorisations where tenant_id = ${tenantId} and provider = ${provider}
      and (check_at is not null or status = 'authorised'
        or id in (select authorisation_id from commerce.card_transfers where check_at is not null))
    limit 1`);
  if (unsettled) throw conflict("PROVIDER_IN_USE", `Payments or refunds through ${provider} are still under way`);
  await tx.remove(account);
  return provider;
}
