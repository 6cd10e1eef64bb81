import { type Context, refused } from "#kernel";
import { callProvider } from "../providers/connect-provider";
import { loadAccountsOfTenant } from "../providers/provider-account.entity";
import { stripeClient } from "../providers/stripe";
import { providerSettings } from "../settings";
import type { Authorisation, CardProviderName } from "./authorisation.entity";
import type { CardProvider } from "./card-provider";
import { StripeCards } from "./stripe-cards";

/** Keeps no state and needs no browser: it holds at once, unless the card token contains `declined`. */
const mockCards: CardProvider = {
  async authorise({ id, cardToken }, _reference, keep) {
    await keep(`mock_${id}`);
    const clientSecret = `mock_${id}_secret`;
    return cardToken?.includes("declined")
      ? { status: "declined", reason: "card_declined", clientSecret }
      : { status: "authorised", clientSecret };
  },
  capture: async ({ holdReference }) => ({ status: "succeeded", reference: holdReference }),
  release: async () => {},
};

export async function chooseCardProvider(ctx: Context, tenantId: string): Promise<CardProviderName> {
  if ((await loadAccountsOfTenant(ctx, tenantId)).some(({ provider }) => provider === "stripe")) return "stripe";
  if ((await ctx.ports.tenants.find(ctx, tenantId))?.sandbox) return "mock_gateway";
  throw refused("PROVIDER_NOT_CONFIGURED", "Paying on attendance needs Stripe, which the seller has not configured");
}

export function callCards<Answer>(
  ctx: Context,
  { tenantId, provider }: Authorisation,
  call: (cards: CardProvider) => Promise<Answer>,
): Promise<Answer> {
  return callProvider(ctx, tenantId, provider, async () => {
    if (provider === "mock_gateway") return call(mockCards);
    const account = (await loadAccountsOfTenant(ctx, tenantId)).find((own) => own.provider === provider);
    const credentials = JSON.parse(ctx.vault.open(account?.sealedCredentials ?? ""));
    return call(new StripeCards(stripeClient(credentials, providerSettings.of(ctx).stripeApiUrl)));
  });
}
