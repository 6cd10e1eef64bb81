import { type Context, type OnlineMethod, type PaymentProvider, type PaymentRequest, refused } from "#kernel";
import { credentialsOf, notConfigured } from "./connect-provider";
import { loadAccountsOfTenant, type ProviderAccount } from "./provider-account.entity";

/** A provider that a tenant can use. Only a simulated one can have no account. */
export interface Usable {
  readonly provider: PaymentProvider;
  readonly account?: ProviderAccount;
}

async function isSandbox(ctx: Context, tenantId: string): Promise<boolean> {
  return (await ctx.ports.tenants.find(ctx, tenantId))?.sandbox ?? false;
}

export async function requireSandbox(ctx: Context, tenantId: string): Promise<void> {
  if (!(await isSandbox(ctx, tenantId)))
    throw notConfigured("The mock gateway serves sandbox tenants only; configure a real payment provider");
}

function withProviders(ctx: Context, accounts: readonly ProviderAccount[]): Usable[] {
  return accounts.flatMap((account) => {
    const provider = ctx.ports.paymentProviders.find(account.provider);
    return provider ? [{ provider, account }] : [];
  });
}

function simulated(ctx: Context): Usable[] {
  return ctx.ports.paymentProviders.all.filter(({ isSimulated }) => isSimulated).map((provider) => ({ provider }));
}

/** Throws unless the tenant can use the provider now. */
export async function requireProvider(ctx: Context, tenantId: string, name: string): Promise<Usable> {
  const provider = ctx.ports.paymentProviders.require(name);
  if (provider.isSimulated) return requireSandbox(ctx, tenantId).then(() => ({ provider }));
  const account = (await loadAccountsOfTenant(ctx, tenantId)).find((own) => own.provider === name);
  if (!account) throw notConfigured(`The seller has not configured ${name}`);
  return { provider, account };
}

/** For a payment that names no provider: the tenant's default, or a sandbox's mock, and then its other real ones. */
export async function usableProviders(ctx: Context, tenantId: string): Promise<Usable[]> {
  const [accounts, hasMock] = await Promise.all([loadAccountsOfTenant(ctx, tenantId), isSandbox(ctx, tenantId)]);
  const own = withProviders(ctx, accounts);
  const chosen = own.filter(({ account }) => account?.isDefault);
  if (chosen.length === 0 && !hasMock) return [];
  const others = own.filter(({ account, provider }) => !account?.isDefault && !provider.isSimulated);
  return [...(chosen.length > 0 ? chosen : simulated(ctx)), ...others];
}

/** The first that takes the method. Among real providers, one that is made for the currency comes before the default. */
export function bestFor(usable: readonly Usable[], method: OnlineMethod, currency?: string): Usable | undefined {
  const taking = usable.filter(({ provider }) => provider.methods.includes(method));
  const [first] = taking;
  if (!currency || first?.provider.isSimulated) return first;
  return (
    taking.find(({ provider }) => provider.currencies?.includes(currency)) ??
    taking.find(({ provider }) => !provider.currencies) ??
    first
  );
}

function refusalBy(
  ctx: Context,
  { provider, account }: Usable,
  request: PaymentRequest,
): { reason: string; message: string } | null {
  return provider.refusalOf?.(request, credentialsOf(ctx, account)) ?? null;
}

function accepting(ctx: Context, chosen: Usable, request: PaymentRequest): string {
  const refusal = refusalBy(ctx, chosen, request);
  if (refusal) throw refused("PAYMENT_NOT_POSSIBLE", refusal.message, { reason: refusal.reason });
  return chosen.provider.name;
}

/** The provider that a sale will use: the one named, or the best that is usable. Throws if there is none, or if it is certain to refuse. */
export async function chooseProvider(
  ctx: Context,
  tenantId: string,
  request: PaymentRequest,
  among: string | readonly Usable[],
): Promise<string> {
  const usable = typeof among === "string" ? [await requireProvider(ctx, tenantId, among)] : among;
  const chosen = bestFor(usable, request.method, request.currency);
  if (chosen) return accepting(ctx, chosen, request);
  if (usable.length === 0) await requireSandbox(ctx, tenantId);
  throw notConfigured(`${usable[0]?.provider.name} does not take payment by ${request.method.replace("_", " ")}`);
}

/** As `chooseProvider`, for holding a card. A real provider comes first, even in a sandbox. */
export async function chooseHolder(ctx: Context, tenantId: string, request: PaymentRequest): Promise<string> {
  const own = withProviders(ctx, await loadAccountsOfTenant(ctx, tenantId));
  const real = own.filter(({ provider }) => provider.canHold && !provider.isSimulated);
  const chosen =
    real.find(({ account }) => account?.isDefault) ??
    real[0] ??
    ((await isSandbox(ctx, tenantId)) ? simulated(ctx)[0] : undefined);
  if (!chosen) throw notConfigured("Paying on attendance needs Stripe, which the seller has not configured");
  return accepting(ctx, chosen, request);
}
