import {
  behindBulkhead,
  type Context,
  Failure,
  type PaymentProvider,
  type ProviderConnection,
  type ProviderCredentials,
  refused,
  unavailable,
} from "#kernel";
import { loadAccountsOfTenant, type ProviderAccount } from "./provider-account.entity";

export function notConfigured(message: string): Failure {
  return refused("PROVIDER_NOT_CONFIGURED", message);
}

export function credentialsOf(ctx: Context, account: ProviderAccount | undefined): ProviderCredentials {
  return account ? JSON.parse(ctx.vault.open(account.sealedCredentials)) : {};
}

export async function hasTestKey(ctx: Context, tenantId: string): Promise<boolean> {
  return (await loadAccountsOfTenant(ctx, tenantId)).some((account) => {
    const credentials = credentialsOf(ctx, account);
    return credentials.sandbox || ctx.ports.paymentProviders.find(account.provider)?.key?.isForTests(credentials);
  });
}

/** Null if the tenant has no account with a provider that needs one. */
export async function connectProvider(
  ctx: Context,
  tenantId: string,
  provider: PaymentProvider,
): Promise<ProviderConnection | null> {
  const account = (await loadAccountsOfTenant(ctx, tenantId)).find((own) => own.provider === provider.name);
  return account || provider.isSimulated ? provider.connect(credentialsOf(ctx, account), ctx) : null;
}

export type ProviderFault = "provider_unavailable" | "provider_refused_credentials";

/** Logs a call that threw, and says whose fault that was. */
export function faultOf(ctx: Context, tenantId: string, provider: string, error: unknown): ProviderFault {
  // Not the whole error: a provider's can carry the request, and parts of keys.
  const { type, code, statusCode } = Object(error) as { type?: string; code?: string; statusCode?: number };
  ctx.services.log.error(
    { provider, tenantId, type, code, statusCode, requestId: ctx.request.id },
    "a provider call failed",
  );
  return statusCode === 401 || statusCode === 403 ? "provider_refused_credentials" : "provider_unavailable";
}

export function providerFailure(name: string, fault: ProviderFault, advice: string): Failure {
  const cause = fault === "provider_unavailable" ? "did not answer" : "refused the seller's credentials";
  return unavailable("PROVIDER_UNAVAILABLE", `${name} ${cause}. ${advice}`);
}

/** Talks to a tenant's provider. When the outcome is unknown, the caller is told to repeat the same request. */
export async function callProvider<Answer>(
  ctx: Context,
  tenantId: string,
  name: string,
  call: (connection: ProviderConnection) => Promise<Answer>,
): Promise<Answer> {
  const connection = await connectProvider(ctx, tenantId, ctx.ports.paymentProviders.require(name));
  if (!connection) throw notConfigured(`The seller has not configured ${name}`);
  try {
    return await behindBulkhead(ctx, name, () => call(connection));
  } catch (error) {
    if (error instanceof Failure) throw error;
    const advice = "Repeat the request with the same idempotency key; it will not charge twice";
    throw providerFailure(name, faultOf(ctx, tenantId, name, error), advice);
  }
}
