import { useApp } from "./app";
import { serveOnLoopback } from "./stand-in";

const PROVIDERS = ["STRIPE_API", "MIDTRANS_SNAP", "MIDTRANS_API", "GOOGLE_JWKS"];

/**
 * The demo, for tests that try every operation. Those can configure a provider or wake a webhook, so every outside
 * service is one server on loopback, at `app.outside.url`, which refuses.
 */
export function useSealedDemo(moreSettings = async () => ({}), options = {}) {
  const app = useApp(async () => {
    app.outside = await serveOnLoopback(() => [
      401,
      { error: { type: "invalid_request_error", message: "Unknown key" } },
    ]);
    const urls = Object.fromEntries(PROVIDERS.map((name) => [`FOYER_${name}_URL`, app.outside.url]));
    return { ...options, demo: true, env: { ...urls, FOYER_WEBHOOK_ALLOW: "127.0.0.1", ...(await moreSettings()) } };
  });
  beforeAll(async () => {
    await app.settle();
    await app.sql("update integrations.webhooks set url = $1", [app.outside.url]);
  });
  afterAll(() => app.outside.close());
  return app;
}
