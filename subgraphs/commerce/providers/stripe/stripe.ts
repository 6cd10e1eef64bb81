import Stripe from "stripe";
import {
  type Context,
  definePaymentProvider,
  invalidField,
  ONLINE_METHODS,
  type PaymentProvider,
  type ProviderCredentials,
  SECOND,
} from "#kernel";
import { providerSettings } from "../../settings";
import { stripeRefusal } from "./stripe-amounts";
import { StripeConnection } from "./stripe-connection";
import { paymentNamedBy } from "./stripe-events";

function clientFor({ secretKey = "" }: ProviderCredentials, ctx: Context): Stripe {
  const { protocol, hostname, port } = new URL(providerSettings.of(ctx).stripeApiUrl);
  const secure = protocol === "https:";
  return new Stripe(secretKey, {
    protocol: secure ? "https" : "http",
    host: hostname,
    port: port || (secure ? 443 : 80),
    timeout: 15 * SECOND,
    maxNetworkRetries: 1,
    telemetry: false,
  });
}

function checkCredentials({ secretKey = "", publishableKey, sandbox }: ProviderCredentials): void {
  const mode = /^[sr]k_(test|live)_\w+$/.exec(secretKey)?.[1];
  if (!mode) throw invalidField("input.secretKey", "must be a Stripe secret key, such as sk_test_...");
  if (sandbox && mode === "live")
    throw invalidField("input.secretKey", "must be a test key, because this is a sandbox tenant");
  // Anyone can read this one, so a secret that is pasted here must never be stored.
  if (publishableKey !== undefined && !publishableKey.startsWith(`pk_${mode}_`))
    throw invalidField("input.publishableKey", `must be the secret key's publishable key, pk_${mode}_...`);
}

export const stripe: PaymentProvider = definePaymentProvider({
  name: "stripe",
  description: "Stripe, for cards, PIX and its hosted Checkout page.",
  methods: ONLINE_METHODS,
  requires: ["secretKey", "webhookSecret"],
  canHold: true,
  checkCredentials,
  refusalOf: stripeRefusal,
  connect: (credentials, ctx) => new StripeConnection(clientFor(credentials, ctx), credentials, ctx),
  subjectOf: paymentNamedBy,
  key: {
    isForTests: ({ secretKey = "" }) => /^[sr]k_test_/.test(secretKey),
    // A restricted key may be closed to the account and the balance, but Foyer cannot do without PaymentIntents.
    async tryOut(credentials, ctx) {
      const { object } = await clientFor(credentials, ctx).paymentIntents.list({ limit: 1 });
      // Stripe's library takes any JSON without an error for success, also a refusal from a proxy on the way.
      if (object !== "list") throw new Error("The answer is not Stripe's");
    },
  },
});
