import { MINUTE } from "#kernel";
import { openSocket, Show, tally, together, useApp } from "#test";

const env = {
  FOYER_RATE_LIMITS: "on",
  FOYER_REQUESTS_PER_MINUTE: "20",
  FOYER_SIGN_INS_PER_MINUTE: "3",
  FOYER_SIGN_IN_CODES_PER_HOUR: "2",
  FOYER_HELD_ITEMS_PER_CALLER: "3",
};
const from = (address, more = {}) => ({ headers: { "x-forwarded-for": address }, ...more });

describe("behind a trusted proxy", () => {
  const app = useApp({ env: { ...env, FOYER_TRUSTED_PROXIES: "127.0.0.1" } });
  const burst = async (count, options) =>
    tally(
      (await together(count, (index) => app.rest("GET", "/v1/events", options(index)))).map(({ status }) => status),
    );

  test("an address has one allowance for both styles, and each is refused in its own dialect", async () => {
    expect(await burst(21, () => from("192.0.2.1"))).toEqual({ 200: 20, 429: 1 });
    const rest = await app.rest("GET", "/v1/events", from("192.0.2.1"));
    const graph = await app.http("POST", "/graphql", from("192.0.2.1", { body: { query: "{ __typename }" } }));
    expect(rest.body).toMatchObject({ code: "RATE_LIMITED", message: "Over the limit of 20 requests a minute" });
    expect(graph).toMatchObject({ status: 429, body: { errors: [{ extensions: { code: "RATE_LIMITED" } }] } });
    for (const { headers } of [rest, graph]) expect(Number(headers.get("retry-after"))).toBeGreaterThan(0);
    expect(await burst(1, () => from("192.0.2.2"))).toEqual({ 200: 1 });
  });

  test("a token has its own allowance, a bad token uses its address's, and an IPv6 network is one address", async () => {
    const { token } = await app.newUser();
    expect(await burst(21, (index) => from(`198.51.100.${index}`, { token }))).toEqual({ 200: 20, 429: 1 });
    expect(await burst(21, (index) => from("192.0.2.3", { token: `guess${index}` }))).toEqual({ 401: 20, 429: 1 });
    expect(await burst(21, (index) => from(`2001:db8::${index + 1}`))).toEqual({ 200: 20, 429: 1 });
  });

  test("sign-in codes are limited by sender and by recipient", async () => {
    const request = (email, address) =>
      app.errorCode("mutation ($email: String!) { requestSignInCode(email: $email) }", { email }, from(address));
    expect(tally(await together(4, (index) => request(`p${index}@example.com`, "192.0.2.4")))).toEqual({
      undefined: 3,
      RATE_LIMITED: 1,
    });
    expect(tally(await together(3, (index) => request("one@example.com", `203.0.113.${index}`)))).toEqual({
      undefined: 2,
      RATE_LIMITED: 1,
    });
  });

  test("one address holds only so many seats at once, unless it is the box office", async () => {
    const show = await Show.create(app, { seats: 12 });
    const replies = await together(5, (index) => show.hold([index + 1], from("192.0.2.5")));
    expect(tally(replies.map(({ status }) => status))).toEqual({ 201: 3, 429: 2 });
    expect(replies.find(({ status }) => status === 429).headers.get("retry-after")).toBe("600");
    expect((await show.hold([6, 7, 8, 9], from("192.0.2.5", show.tenant))).status).toBe(201);
    app.clock.advance(10 * MINUTE);
    expect((await show.hold([10], from("192.0.2.5"))).status).toBe(201);
  });
});

describe("with no trusted proxy", () => {
  const app = useApp({ env });

  test("a forwarded-for header changes nothing, and the socket shares the allowance", async () => {
    const replies = await together(21, (index) => app.rest("GET", "/v1/events", from(`192.0.2.${index}`)));
    expect(tally(replies.map(({ status }) => status))).toEqual({ 200: 20, 429: 1 });
    const socket = openSocket(app);
    await socket.subscribe("none", "{ __typename }");
    expect((await socket.untilClosed()).code).toBe(1013);
  });
});
