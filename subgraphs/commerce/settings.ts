import { defineSettings, setting } from "#kernel";

export interface ProviderSettings {
  readonly stripeApiUrl: string;
  readonly midtrans: { readonly snapUrl?: string; readonly apiUrl?: string };
}

export const providerSettings = defineSettings(
  {
    FOYER_STRIPE_API_URL: setting.web.default("https://api.stripe.com"),
    FOYER_MIDTRANS_SNAP_URL: setting.baseUrl.optional(),
    FOYER_MIDTRANS_API_URL: setting.baseUrl.optional(),
  },
  (env): ProviderSettings => ({
    stripeApiUrl: env.FOYER_STRIPE_API_URL,
    midtrans: { snapUrl: env.FOYER_MIDTRANS_SNAP_URL, apiUrl: env.FOYER_MIDTRANS_API_URL },
  }),
);

export const orderSettings = defineSettings(
  {
    FOYER_OFFER_SECONDS: setting.whole(1, 604_800).optional(),
    FOYER_OFFERS_AFTER_START: setting.onOff.default(false),
    FOYER_ORDER_LINK: setting.web.refine((text) => text.includes("{token}"), "must contain {token}").optional(),
  },
  (env, { holdSeconds }) => ({
    offerSeconds: env.FOYER_OFFER_SECONDS ?? holdSeconds,
    offersAfterStart: env.FOYER_OFFERS_AFTER_START,
    orderLinkTemplate: env.FOYER_ORDER_LINK ?? null,
  }),
);
