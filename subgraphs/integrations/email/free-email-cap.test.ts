import { randomUUID } from "node:crypto";
import { DAY, HOUR } from "#kernel";
import { Show, tally, together, useApp } from "#test";
import { Salon } from "../../../test/support/appointments";
import { eventBody, Person } from "../../../test/support/community";
import { StripeStandIn } from "../../../test/support/stripe-stand-in";

const stripe = new StripeStandIn();
const app = useApp(async () => ({
  env: {
    FOYER_RATE_LIMITS: "on",
    FOYER_FREE_EMAILS_PER_DAY: "2",
    FOYER_SIGN_IN_CODES_PER_HOUR: "3",
    FOYER_SIGN_INS_PER_MINUTE: "1000",
    FOYER_STRIPE_API_URL: (await stripe.start()).url,
  },
}));
afterAll(() => stripe.close());

const REQUEST_CODE = "mutation ($email: String!) { requestSignInCode(email: $email) }";
const SIGN_IN =
  "mutation ($email: String!, $code: String!) { signInWithCode(email: $email, code: $code) { accessToken } }";
const RETRY = "mutation ($id: ID!) { retryEmail(id: $id) { status } }";
const TRUST = "mutation ($on: Boolean!) { updateTenant(input: { trustedSender: $on }) { trustedSender } }";

const newAddress = () => `${randomUUID()}@example.com`;
const received = async (address) => (await app.mailTo(address)).length;
const freeEvent = async () =>
  (await Person.create(app, "Mallory")).host({
    is_free: true,
    start_time: app.clock.in(5 * DAY),
    end_time: app.clock.in(6 * DAY),
  });

async function orderFree(event, email, options) {
  const lines = [{ admission: { ticketTypeId: event.ticket_types[0].id, quantity: 1 } }];
  const { checkout } = await app.data(
    "mutation ($input: CheckoutInput!, $key: String!) { checkout(input: $input, idempotencyKey: $key) { order { id } } }",
    { input: { lines, buyer: { name: "Buy now", email } }, key: randomUUID() },
    options,
  );
  await app.data(
    "mutation ($id: ID!, $key: String!) { payOrder(input: { orderId: $id, method: PIX }, idempotencyKey: $key) { orderStatus } }",
    { id: checkout.order.id, key: randomUUID() },
    options,
  );
}

async function selfRegistered() {
  const user = await app.newUser();
  const { createOwnTenant } = await app.data(
    'mutation ($name: String!) { createOwnTenant(input: { name: $name, timezone: "UTC" }) { id trustedSender } }',
    { name: `Shop ${randomUUID().slice(0, 8)}` },
    user,
  );
  expect(createOwnTenant.trustedSender).toBe(false);
  return { id: createOwnTenant.id, token: user.token };
}

async function stripeShow(tenant, secretKey) {
  const show = await Show.create(app, { tenant });
  stripe.secretKey = secretKey;
  await show.configureProvider({ provider: "STRIPE", secretKey, webhookSecret: stripe.webhookSecret });
  return show;
}

let first;
beforeAll(async () => {
  first = await app.newTenant({ name: "Grand Hotel" });
});

test("a flood of free orders stops at the cap for a day, and keeps nothing else from the address", async () => {
  const [event, victim] = [await freeEvent(), await app.newUser()];
  await together(6, () => orderFree(event, victim.email));
  expect((await app.mailTo(victim.email)).map(({ subject }) => subject)).toEqual(
    Array(2).fill("Your order from Mallory (community host)"),
  );
  const { emails } = await app.data("{ emails { nodes { status } } }", {}, first);
  expect(tally(emails.nodes.map(({ status }) => status))).toEqual({ SENT: 2, WITHHELD: 4 });

  await app.data(REQUEST_CODE, victim);
  await (await Show.create(app, { tenant: first })).buy([1], victim);
  await orderFree(event, victim.email, victim);
  await orderFree(await freeEvent(), victim.email);
  expect(await received(victim.email)).toBe(6);

  app.clock.advance(DAY);
  await orderFree(event, victim.email);
  expect(await received(victim.email)).toBe(7);
});

test("neither other spellings of the mailbox nor more hosts get round it", async () => {
  const spellings = ["mira.k@gmail.com", "mirak+1@gmail.com", "m.ira.k@googlemail.com"];
  const total = async () => (await Promise.all(spellings.map(received))).reduce((sum, count) => sum + count);
  const totals = [];
  for (let host = 0; host < 4; host++) {
    const event = await freeEvent();
    for (const address of spellings) await orderFree(event, address);
    totals.push(await total());
  }
  expect(totals).toEqual([2, 4, 6, 6]);
});

test("a self-registered tenant's staff are capped, also on a retry, until a platform admin trusts them", async () => {
  const tenant = await selfRegistered();
  const salon = await Salon.create(app, { tenant });
  for (const time of ["09:00", "10:00", "11:00"]) await salon.booked(time);
  expect(await received(salon.customer.email)).toBe(2);
  const [withheld] = (await salon.graph("{ emails(filter: { statuses: [WITHHELD] }) { nodes { id } } }")).emails.nodes;
  await salon.graph(RETRY, withheld);
  expect(await received(salon.customer.email)).toBe(2);

  expect(await app.errorCode(TRUST, { on: true }, tenant)).toBe("FORBIDDEN");
  const { token } = await app.newUser(undefined, { platformAdmin: true });
  await app.data(TRUST, { on: true }, { token, tenant: tenant.id });
  await salon.graph(RETRY, withheld);
  await salon.booked("12:00");
  expect(await received(salon.customer.email)).toBe(4);
});

test.each([
  ["sk_live_standin", 3],
  ["sk_test_standin", 2],
])(
  "of three orders paid to a self-registered tenant's %s, %i are confirmed; repeats are capped",
  async (key, count) => {
    const [show, email] = [await stripeShow(await selfRegistered(), key), newAddress()];
    let order;
    for (const seat of [1, 2, 3]) order = await show.buy([seat], { email, cardToken: "pm_card_visa" });
    expect(await received(email)).toBe(count);
    for (let repeat = 0; repeat < 3; repeat++)
      await app.data("mutation ($id: ID!) { resendOrderEmail(id: $id) { id } }", { id: order.id }, show.tenant);
    expect(await received(email)).toBe(count + 2);
  },
);

describe("a flood of sign-in requests", () => {
  async function flood() {
    const email = newAddress();
    for (let request = 0; request < 3; request++) await app.data(REQUEST_CODE, { email });
    for (let guess = 0; guess < 6; guess++) await app.graphql(SIGN_IN, { email, code: "wrong" });
    const spares = (await app.mailTo(email)).flatMap(({ text }) => text.match(/^[\da-f]{24}$/m) ?? []);
    expect(spares).toHaveLength(1);
    return { email, code: spares[0] };
  }

  test("leaves the owner a spare code, which works once and for her address only", async () => {
    const spare = await flood();
    expect((await app.graphql(REQUEST_CODE, spare)).errors[0]).toMatchObject({
      message: expect.stringContaining("spare code"),
      extensions: { code: "RATE_LIMITED", details: { spareCodeSent: true } },
    });
    app.clock.advance(HOUR - 1);
    expect([
      await app.errorCode(SIGN_IN, { ...spare, email: newAddress() }),
      await app.errorCode(SIGN_IN, spare),
      await app.errorCode(SIGN_IN, spare),
    ]).toEqual(["UNAUTHENTICATED", undefined, "UNAUTHENTICATED"]);
  });

  test("leaves no spare code that outlasts the hour", async () => {
    const spare = await flood();
    app.clock.advance(HOUR);
    expect(await app.errorCode(SIGN_IN, spare)).toBe("UNAUTHENTICATED");
  });

  test("to made-up tags is capped, and spares the addresses that the owner uses", async () => {
    await app.newUser("lea+work@example.com");
    const counts = [];
    for (const tag of ["+1", "+2", "+3", "+work", ""]) {
      await app.data(REQUEST_CODE, { email: `lea${tag}@example.com` });
      counts.push(await received(`lea${tag}@example.com`));
    }
    expect(counts).toEqual([1, 1, 0, 1, 1]);
  });
});

test("with hosting off no event can be published, and those that exist still sell", async () => {
  const [event, email] = [await freeEvent(), newAddress()];
  await app.restart({ FOYER_HOSTING: "off" });
  const { status, body } = await (await Person.create(app)).rest("POST", "/events", eventBody(app));
  expect([status, body.error.message]).toEqual([403, "This installation does not let people host events"]);
  await orderFree(event, email);
  expect(await received(email)).toBe(1);
});
