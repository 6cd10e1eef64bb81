import { randomUUID } from "node:crypto";
import { blobsOf, Context, SECOND } from "#kernel";
import { connectRedis } from "#kernel/internal";
import { Show, serveOnLoopback, tally, together, until, useApp } from "#test";
import { GoogleStandIn } from "./support/google-stand-in";
import { describeWithRedis, TEST_REDIS_URL } from "./support/redis";
import { StripeStandIn } from "./support/stripe-stand-in";
import { startRelay } from "./support/wire";

const SLOTS = 12;
const ISSUER = "https://issuer.example";
const stripe = new StripeStandIn();
let neighbour;
let hang;

// One server plays Stripe, the issuer and the bucket. It holds every request until the test lets go.
const app = useApp(async () => {
  await stripe.start();
  neighbour = await serveOnLoopback(async (request, body) => {
    await hang.over;
    return request.url.startsWith("/v1/") ? stripe.answer(request, body.toString()) : [404, {}];
  });
  return {
    env: {
      FOYER_MAX_IN_FLIGHT: String(SLOTS),
      FOYER_STRIPE_API_URL: neighbour.url,
      FOYER_JWT_ISSUER: ISSUER,
      FOYER_JWKS_URL: `${neighbour.url}/keys`,
      FOYER_BUCKET_URL: `${neighbour.url}/bucket`,
      FOYER_BUCKET_ACCESS_KEY_ID: "key",
      FOYER_BUCKET_SECRET_ACCESS_KEY: "secret",
    },
  };
});
beforeEach(() => {
  hang = {};
  hang.over = new Promise((end) => Object.assign(hang, { end }));
});
afterAll(() => Promise.all([neighbour.close(), stripe.close()]));

/** Fills every slot with calls to the neighbour, and returns the early refusals once other work has been answered. */
async function refusedWhileItHangs(call) {
  const replies = [];
  const all = together(SLOTS, async (n) => replies.push(await call(n)));
  await until(() => replies.length >= SLOTS / 2, "the excess to be refused");
  const others = await together(SLOTS / 2, () => app.rest("GET", "/v1/events"));
  const refused = tally(replies);
  hang.end();
  await all;
  expect(tally(others.map(({ status }) => status))).toEqual({ 200: SLOTS / 2 });
  return refused;
}

test("a payment provider that hangs keeps half the slots, and each refused payment is taken once on its repeat", async () => {
  const show = await Show.create(app, { tenant: await app.newTenant({ sandbox: false }), seats: SLOTS });
  const { secretKey, webhookSecret } = stripe;
  await show.configureProvider({ provider: "STRIPE", secretKey, webhookSecret });
  const orders = [];
  for (let seat = 1; seat <= SLOTS; seat++) orders.push(await show.order([seat]));
  const pay = async (n) => {
    const { status, body } = await show.pay(orders[n], "pm_card_visa", orders[n].id);
    return `${status} ${body.code}`;
  };
  expect(await refusedWhileItHangs(pay)).toEqual({ "503 PROVIDER_UNAVAILABLE": SLOTS / 2 });
  for (const n of orders.keys()) await pay(n);
  expect(orders.map(({ id }) => stripe.chargesFor(id).length)).toEqual(Array(SLOTS).fill(1));
  expect(await app.sql("select from commerce.orders where status = 'paid'")).toHaveLength(SLOTS);
});

test("so does a token issuer", async () => {
  const token = await new GoogleStandIn().idToken(app.clock.now(), { iss: ISSUER });
  const signIn = async () => (await app.rest("GET", "/v1/me", { token })).body.code;
  expect(await refusedWhileItHangs(signIn)).toEqual({ ISSUER_UNAVAILABLE: SLOTS / 2 });
});

test("so does the bucket", async () => {
  const ctx = Context.background(app.foyer.services);
  const asRequest = Object.create(ctx, { request: { value: { ...ctx.request, http: {} } } });
  const read = () =>
    blobsOf(asRequest)
      .get(randomUUID())
      .catch(({ code }) => code);
  expect(await refusedWhileItHangs(read)).toEqual({ STORAGE_UNAVAILABLE: SLOTS / 2 });
});

describeWithRedis("a Redis that hangs", () => {
  test("soon counts as away, so that commands fail without waiting, and is used again when it answers", async () => {
    const proxy = await startRelay(TEST_REDIS_URL);
    const redis = await connectRedis(proxy.url, { commandTimeout: SECOND, maxRetriesPerRequest: 0 });
    const ping = () => redis.ping().catch(({ message }) => message);
    try {
      proxy.freeze();
      await until(async () => /isn't writeable/.test(await ping()), "a command to be refused unsent");
      proxy.reopen();
      expect(await until(async () => (await ping()) === "PONG", "Redis to be used again")).toBe(true);
    } finally {
      redis.disconnect();
      await proxy.close();
    }
  });
});
