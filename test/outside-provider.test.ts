// A payment provider of an app's own, written against the package's API alone.
import { randomUUID } from "node:crypto";
import { MINUTE } from "#kernel";
import { Show, serveOnLoopback, useApp } from "#test";
import { badSignature, defineModule, definePaymentProvider, isSameSecret, jsonOf } from "../index";
import { assembleModules } from "../server/modules/assemble";
import { Salon } from "./support/appointments";
import { attentionOf } from "./support/stripe-shop";

/** Acme's API keeps each charge under the id that its caller gives. */
const charges = new Map();
let acme;
let losesReplies = false;

function answer({ method, url }, raw) {
  const [, id, action] = url.split("/");
  const body = raw.length > 0 ? JSON.parse(raw) : {};
  if (method === "POST" && !action && !charges.has(id))
    charges.set(id, { amount: body.amount, state: body.hold ? "held" : "paid", refunds: {} });
  const charge = charges.get(id);
  if (action === "capture") Object.assign(charge, { state: "paid", amount: body.amount });
  if (action === "void" && charge?.state === "held") charge.state = "void";
  if (action === "refund") charge.refunds[body.id] = body.amount;
  return losesReplies && method === "POST" ? null : [200, charge ?? null];
}

const STATUSES = { paid: "approved", held: "authorised", void: "denied" };
const outcomeOf = (charge) => charge && { status: STATUSES[charge.state] };
const call = async (path, body) =>
  (await fetch(`${acme.url}/${path}`, body && { method: "POST", body: JSON.stringify(body) })).json();

const acmePay = definePaymentProvider({
  name: "acme_pay",
  description: "Acme's card gateway.",
  methods: ["credit_card"],
  requires: ["webhookSecret"],
  canHold: true,
  subjectOf: (body) => ({ paymentId: body?.charge }),
  connect: ({ webhookSecret }) => ({
    authorise: async ({ id, amount, kind, cardToken }) =>
      cardToken === "declined"
        ? { status: "denied" }
        : outcomeOf(await call(id, { amount, hold: kind === "authorisation" })),
    inspect: async ({ id }) => outcomeOf(await call(id)),
    capture: async ({ authorisation, amount }) => outcomeOf(await call(`${authorisation.id}/capture`, { amount })),
    release: async ({ id }) => outcomeOf(await call(`${id}/void`, {})) ?? { status: "denied" },
    async refund({ id, amount, payment }) {
      await call(`${(payment.authorisation ?? payment).id}/refund`, { id, amount });
      return { status: "succeeded", reference: id };
    },
    readNotification(request) {
      if (!isSameSecret(webhookSecret, request.headers.get("acme-token") ?? "")) throw badSignature();
      const { id, amount } = jsonOf(request);
      return { eventId: id, refunds: [{ reference: id, status: "succeeded", amount }] };
    },
  }),
});
const acmeModule = defineModule({ name: "acme", paymentProviders: [acmePay] });

const app = useApp(async () => {
  acme = await serveOnLoopback(answer);
  return { modules: [acmeModule] };
});
afterAll(() => acme.close());

const CONFIGURE =
  'mutation { configurePaymentProvider(input: { provider: ACME_PAY, webhookSecret: "s" }) { provider webhookUrl } }';

test("it is configured by its name in the enum, takes a sale through a lost reply, refunds, and tells of its own refunds", async () => {
  const show = await Show.create(app, { tenant: await app.newTenant({ sandbox: false }) });
  const { provider, webhookUrl } = (await app.data(CONFIGURE, {}, show.tenant)).configurePaymentProvider;
  expect(provider).toBe("ACME_PAY");
  const order = await show.order([1]);
  losesReplies = true;
  expect((await show.pay(order, "tok", "k")).status).toBe(503);
  losesReplies = false;
  app.clock.advance(MINUTE);
  await app.runSchedule("reconcile-payments");
  const { body: payment } = await show.pay(order, "tok", "k");
  expect(payment).toMatchObject({ status: "approved", gateway: "acme_pay" });
  await show.refund(order, { amount_cents: 700 });
  expect([charges.size, Object.values(charges.get(payment.id).refunds)]).toEqual([1, [700]]);

  const body = { id: "r1", charge: payment.id, amount: 5000 };
  const tell = async (token) =>
    (await app.rest("POST", new URL(webhookUrl).pathname, { body, headers: { "acme-token": token } })).status;
  expect([await tell("wrong"), await tell("s")]).toEqual([401, 200]);
  expect([(await show.read(order)).status, await attentionOf(show)]).toEqual(["refunded", []]);
});

test("a decline with no reason is called one, and a refund with no readable amount goes before staff", async () => {
  const show = await Show.create(app, { tenant: await app.newTenant({ sandbox: false }) });
  const { webhookUrl } = (await app.data(CONFIGURE, {}, show.tenant)).configurePaymentProvider;
  const order = await show.order([1]);
  const { body: declined } = await show.pay(order, "declined");
  expect([declined.status, JSON.stringify(declined)]).toEqual(["denied", expect.stringContaining('"declined"')]);
  const { body: payment } = await show.pay(order, "tok");
  for (const amount of ["ten", -5]) {
    const body = { id: `refund of ${amount}`, charge: payment.id, amount };
    await app.ok("POST", new URL(webhookUrl).pathname, { body, headers: { "acme-token": "s" } });
  }
  expect(await attentionOf(show)).toMatchObject(Array(2).fill({ kind: "UNMATCHED_MONEY" }));
});

test("the same handler holds a card, and captures or releases it", async () => {
  const salon = await Salon.create(app, { sandbox: false });
  await salon.graph(CONFIGURE);
  const [missed, cancelled] = [await salon.booked("09:00"), await salon.booked("10:00")];
  charges.clear();
  for (const booking of [missed, cancelled]) await salon.intent(booking, { payment_method_id: randomUUID() });
  await salon.process(missed, "no_show");
  await salon.setStatus(cancelled, "cancelled");
  await app.settle();
  expect([...charges.values()]).toMatchObject([{ state: "paid", amount: 2500 }, { state: "void" }]);
});

test.each([
  [{ ...acmePay, name: "stripe" }, "has a name that commerce has taken"],
  [{ ...acmePay, methods: ["cash"] }, "paymentProviders.0.methods.0 must be one of"],
])("a provider that cannot work stops the start", (provider, message) => {
  expect(() => assembleModules([{ name: "acme", paymentProviders: [provider] }])).toThrow(message);
});
