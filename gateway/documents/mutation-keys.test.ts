import { randomUUID } from "node:crypto";
import { together, useApp } from "#test";
import { openHotel } from "../../test/support/hotel";
import { ANA, Resort } from "../../test/support/resort";

const app = useApp();

test("every mutation takes a key", () => {
  const mutations = Object.values(app.foyer.graph.schema.getMutationType().getFields());
  expect(mutations.length).toBeGreaterThan(100);
  expect(mutations.filter(({ args }) => !args.some(({ name }) => name === "idempotencyKey"))).toEqual([]);
});

describe("on a folio", () => {
  let hotel;
  beforeAll(async () => {
    hotel = await openHotel(app);
  });

  const discount = (amount, more = "") =>
    `discountHotelFolio(id: $id, input: { amount: "${amount}", reason: "Noise" } ${more}) { line { id } }`;

  /** Sends mutations about a new stay's folio, and tells how much they have taken off it. */
  async function newFolio() {
    const stay = await hotel.book(0, 1);
    await hotel.act(stay, "check-in");
    await hotel.post(stay, "charges", { description: "Minibar", category: "minibar", amount: 50_000 });
    const { balance } = await hotel.folio(stay);
    return {
      send: (fields, key) =>
        app.graphql(`mutation ($id: ID!) { ${fields} }`, { id: stay.folio_id }, { token: hotel.tenant.token, key }),
      takenOff: async () => balance - (await hotel.folio(stay)).balance,
    };
  }

  test("repeats under one header discount once, and other input under it is a conflict", async () => {
    const [folio, key] = [await newFolio(), randomUUID()];
    const replies = [
      ...(await together(3, () => folio.send(discount(1000), key))),
      await folio.send(discount(1000), key),
    ];
    expect(replies).toEqual(Array(4).fill({ data: replies[0].data }));
    expect((await folio.send(discount(2000), key)).errors[0].extensions.code).toBe("IDEMPOTENCY_KEY_REUSED");
    expect(await folio.takenOff()).toBe(1000);
  });

  test("the header and the argument are one key, and the argument outranks the header", async () => {
    const [folio, key] = [await newFolio(), randomUUID()];
    const first = await folio.send(discount(1000), key);
    expect(await folio.send(discount(1000, `idempotencyKey: "${key}"`), randomUUID())).toEqual(first);
    expect(await folio.send(discount(1000, "idempotencyKey: null"), key)).toEqual(first);
    expect(await folio.takenOff()).toBe(1000);
  });

  test("two calls in one document both happen, once", async () => {
    const [folio, key] = [await newFolio(), randomUUID()];
    const both = `a: ${discount(1000)} b: ${discount(1000)}`;
    expect(await folio.send(both, key)).toEqual(await folio.send(both, key));
    expect(await folio.takenOff()).toBe(2000);
  });

  test("a header that is no key is refused by name", async () => {
    const folio = await newFolio();
    const { errors } = await folio.send(discount(1000), "k".repeat(256));
    expect([errors[0].extensions.fields, await folio.takenOff()]).toMatchObject([[{ path: ["idempotencyKey"] }], 0]);
  });
});

test("the header is enough where a key is required, and with neither nothing runs", async () => {
  const resort = await Resort.create(app, 3);
  const checkout = "mutation ($input: CheckoutInput!) { checkout(input: $input) { order { id } } }";
  const input = { lines: resort.lines(["seat"]), buyer: ANA };
  expect(await app.graphql(checkout, { input })).toMatchObject({
    errors: [
      { message: expect.stringContaining("Idempotency-Key"), extensions: { code: "GRAPHQL_VALIDATION_FAILED" } },
    ],
  });
  const key = randomUUID();
  const pay = "mutation ($id: ID!) { payOrder(input: { orderId: $id, method: PIX }) { orderStatus } }";
  for (let sent = 0; sent < 3; sent++) {
    const { order } = (await app.data(checkout, { input }, { key })).checkout;
    expect(await app.data(pay, order, { key })).toEqual({ payOrder: { orderStatus: "PAID" } });
  }
  const payments = "select from commerce.payments where tenant_id = $1";
  expect(await app.sql(payments, [resort.tenant.id])).toHaveLength(1);
});

test("a sign-in whose reply was lost can be repeated, and a wrong code leaves the key free", async () => {
  const [email, key] = [`${randomUUID()}@example.com`, randomUUID()];
  await app.data("mutation ($email: String!) { requestSignInCode(email: $email) }", { email });
  const [code] = (await app.mailTo(email))[0].text.match(/\d{6}/);
  const signIn =
    "mutation ($email: String!, $code: String!) { signInWithCode(email: $email, code: $code) { accessToken expiresAt } }";
  expect(await app.errorCode(signIn, { email, code: "wrong" }, { key })).toBe("UNAUTHENTICATED");
  const first = await app.data(signIn, { email, code }, { key });
  expect(await app.data(signIn, { email, code }, { key })).toEqual(first);
  expect(await app.errorCode(signIn, { email, code }, { key: randomUUID() })).toBe("UNAUTHENTICATED");
});
