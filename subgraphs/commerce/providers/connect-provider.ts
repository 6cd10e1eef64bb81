import { behindBulkhead, type Context, Failure, refused, unavailable } from "#kernel";
import { providerSettings } from "../settings";
import { midtrans } from "./midtrans";
import { mockGateway } from "./mock-gateway";
import type { PaymentMethod, Provider, ProviderAdapter, ProviderName } from "./provider";
import { loadAccountsOfTenant } from "./provider-account.entity";
import { stripe } from "./stripe";

export const ADAPTERS: Readonly<Record<ProviderName, ProviderAdapter>> = {
  mock_gateway: mockGateway,
  stripe,
  midtrans,
};

function notConfigured(message: string): Failure {
  return refused("PROVIDER_NOT_CONFIGURED", message);
}

export async function requireSandbox(ctx: Context, tenantId: string): Promise<void> {
  const tenant = await ctx.ports.tenants.find(ctx, tenantId);
  if (!tenant?.sandbox)
    throw notConfigured("The mock gateway serves sandbox tenants only; configure a real payment provider");
}

/** The provider that a payment will use: the one named, else the tenant's default, else a sandbox's mock. */
export async function chooseProvider(
  ctx: Context,
  tenantId: string,
  named: ProviderName | undefined,
): Promise<ProviderName> {
  const accounts = await loadAccountsOfTenant(ctx, tenantId);
  const name = named ?? accounts.find((account) => account.isDefault)?.provider ?? "mock_gateway";
  if (name === "mock_gateway") await requireSandbox(ctx, tenantId);
  else if (!accounts.some((account) => account.provider === name))
    throw notConfigured(`The seller has not configured ${name}`);
  return name;
}

/** As `chooseProvider`, but a default that cannot take the method gives way to another of the tenant's that can. */
export async function chooseProviderFor(
  ctx: Context,
  tenantId: string,
  method: PaymentMethod,
  named: ProviderName | undefined,
): Promise<ProviderName> {
  const takesMethod = (name: ProviderName): boolean => ADAPTERS[name].methods.includes(method);
  const first = await chooseProvider(ctx, tenantId, named);
  if (takesMethod(first)) return first;
  const others = named ? [] : (await loadAccountsOfTenant(ctx, tenantId)).map(({ provider }) => provider);
  const other = others.find((name) => name !== "mock_gateway" && takesMethod(name));
  if (!other) throw notConfigured(`${first} does not take payment by ${method.replace("_", " ")}`);
  return other;
}

export async function hasTestKey(ctx: Context, tenantId: string): Promise<boolean> {
  return (await loadAccountsOfTenant(ctx, tenantId)).some(({ sealedCredentials }) => {
    const { sandbox, secretKey = "" } = JSON.parse(ctx.vault.open(sealedCredentials));
    return sandbox || /^[sr]k_test_/.test(secretKey);
  });
}

/** Null if the tenant has no account with a provider that needs one. */
export async function connectProvider(ctx: Context, tenantId: string, name: ProviderName): Promise<Provider | null> {
  const account = (await loadAccountsOfTenant(ctx, tenantId)).find(({ provider }) => provider === name);
  if (!account && name !== "mock_gateway") return null;
  return ADAPTERS[name].connect(account ? JSON.parse(ctx.vault.open(account.sealedCredentials)) : {}, {
    ...providerSettings.of(ctx),
    publicUrl: ctx.settings.publicUrl,
  });
}

/** Talks to a tenant's provider. When the outcome is unknown, the caller is told to repeat the same request. */
export async function callProvider<Answer>(
  ctx: Context,
  tenantId: string,
  name: ProviderName,
  call: (provider: Provider) => Promise<Answer>,
): Promise<Answer> {
  const provider = await connectProvider(ctx, tenantId, name);
  if (!provider) throw notConfigured(`The seller has not configured ${name}`);
  try {
    return await behindBulkhead(ctx, name, () => call(provider));
  } catch (error) {
    if (error instanceof Failure) throw error;
    // Not the whole error: a provider's can carry the request, and parts of keys.
    const { type, code, statusCode } = Object(error) as { type?: string; code?: string; statusCode?: number };
    ctx.services.log.error(
      { provider: name, tenantId, type, code, statusCode, requestId: ctx.request.id },
      "a provider call failed",
    );
    const cause = statusCode === 401 || statusCode === 403 ? "refused the seller's credentials" : "did not answer";
    throw unavailable(
      "PROVIDER_UNAVAILABLE",
      `${name} ${cause}. Repeat the request with the same idempotency key; it will not charge twice`,
    );
  }
}
