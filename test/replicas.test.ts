import { randomUUID } from "node:crypto";
import { ApolloGateway, IntrospectAndCompose, RemoteGraphQLDataSource } from "@apollo/gateway";
import { ApolloServer } from "@apollo/server";
import { Client as PostgresClient } from "pg";
import { Context, HOUR } from "#kernel";
import { JobRunner } from "#kernel/internal";
import { openSocket, Show, tally, together, until, useApp } from "#test";
import { signFetch } from "../gateway/remote/envelope";
import { Client } from "./support/client";

const app = useApp({ split: true, env: { FOYER_MAX_IN_FLIGHT: "40" } });
const clientOf = ({ url }) => Object.assign(new Client(), { url });
const ORDERS = "{ orders { totalCount } }";

test("a sale through one gateway reaches a subscriber at the other, and a revocation closes its socket", async () => {
  const show = await Show.create(app);
  const reader = await app.newAccessToken(show.tenant, ["orders.read"]);
  const socket = openSocket(app, reader.token);
  const watch = await socket.subscribe("order.changed", "subscription { orderChanged { status seller { name } } }");
  show.app = clientOf(app.foyer.gateways[1]);
  const order = await show.buy([1]);
  expect(await watch.values(2)).toEqual(
    ["PENDING_PAYMENT", "PAID"].map((status) => ({ status, seller: { name: show.tenant.name } })),
  );
  expect(await app.mailTo(order.buyer.email)).toHaveLength(1);
  await show.app.data("mutation ($id: ID!) { revokeAccessToken(id: $id) { id } }", reader, show.tenant);
  expect((await socket.untilClosed()).code).toBe(4403);
});

test("a subgraph orders the events that have committed before it reads them, with no other process's help", async () => {
  const { services } = app.foyer.subgraphs.get("stays");
  for (let round = 0; round < 3; round++) {
    await app.sql("insert into kernel.outbox (topic, payload, created_at) values ('test', '{}', now())");
    await services.feed.wake();
    expect(await app.sql("select from kernel.outbox where topic = 'test' and position is null")).toEqual([]);
  }
});

test("a schedule that two workers know runs on one", async () => {
  const ranOn = [];
  const workers = app.foyer.gateways.map(
    ({ services }, index) =>
      new JobRunner(services, [], [{ name: "hourly", everyMilliseconds: HOUR, run: async () => ranOn.push(index) }]),
  );
  await Promise.all(workers.map((worker) => worker.startSchedules()));
  await until(() => ranOn.length > 0, "the schedule");
  await Promise.all(workers.map((worker) => worker.stop()));
  expect(ranOn).toHaveLength(1);
});

test("a subgraph believes only the gateway's signature over this very request, or a bearer token", async () => {
  const tenant = await app.newTenant();
  const commerce = clientOf(app.foyer.subgraphs.get("commerce"));
  const ctx = Context.background(app.foyer.services);
  const owner = ctx.as(await ctx.ports.authenticator.authenticate(ctx, { token: tenant.token, tenantId: null }));
  const send = async ({ body, signature }) =>
    (await commerce.http("POST", "/graphql", { raw: body, headers: signature && { "x-foyer-signature": signature } }))
      .body;
  const signed = signFetch("commerce", { ctx: owner }, ORDERS, {});
  expect(await send(signed)).toMatchObject({ data: { orders: { totalCount: 0 } } });
  expect(await commerce.data(ORDERS, {}, tenant)).toEqual({ orders: { totalCount: 0 } });
  for (const forged of [
    { body: signed.body },
    { ...signed, body: signed.body.replace("totalCount", "__typename") },
    signFetch("events", { ctx: owner }, ORDERS, {}),
  ]) {
    expect((await send(forged)).errors[0].extensions.code).toBe("UNAUTHENTICATED");
  }
});

test("a stock Federation router composes the subgraphs and joins across them with the caller's token", async () => {
  const show = await Show.create(app);
  await show.buy([1]);
  const subgraphs = [...app.foyer.subgraphs].map(([name, { url }]) => ({ name, url: `${url}/graphql` }));
  const willSendRequest = ({ request }) => request.http.headers.set("authorization", `Bearer ${show.tenant.token}`);
  const gateway = new ApolloGateway({
    supergraphSdl: new IntrospectAndCompose({ subgraphs }),
    buildService: ({ url }) => new RemoteGraphQLDataSource({ url, willSendRequest }),
  });
  const router = new ApolloServer({ gateway });
  await router.start();
  const { body } = await router.executeOperation({
    query: "{ orders { nodes { seller { name } tickets { status } } } }",
  });
  await router.stop();
  expect(JSON.parse(JSON.stringify(body.singleResult))).toEqual({
    data: { orders: { nodes: [{ seller: { name: show.tenant.name }, tickets: [{ status: "VALID" }] }] } },
  });
});

test("past the limit of requests in flight, the answer is a quick 503 in the route's dialect", async () => {
  const gateway = clientOf(app.foyer.gateways[0]);
  const blocker = new PostgresClient(app.databaseUrl);
  await blocker.connect();
  const tenant = await app.newTenant();
  // Held in the gateway itself: waiters for one subgraph would be given only a share of its slots.
  await blocker.query("begin; lock table identity.access_tokens");
  const replies = [];
  const all = together(50, async () =>
    replies.push(await gateway.rest("GET", `/v1/events/${randomUUID()}`, { token: tenant.token })),
  );
  await until(() => replies.length >= 10, "the excess to be refused");
  expect((await gateway.http("GET", "/healthz")).status).toBe(200);
  await blocker.end();
  await all;
  expect(tally(replies.map(({ status }) => status))).toEqual({ 404: 40, 503: 10 });
  expect([replies[0].body.code, replies[0].headers.get("retry-after")]).toEqual(["OVERLOADED", "5"]);
});

(process.env.TEST_REDIS_URL ? test : test.skip)("two gateways share one rate limit (needs Redis)", async () => {
  await app.restart({ FOYER_RATE_LIMITS: "on", FOYER_REQUESTS_PER_MINUTE: "10" });
  const replies = await together(14, (index) => clientOf(app.foyer.gateways[index % 2]).rest("GET", "/v1/events"));
  await app.restart({ FOYER_RATE_LIMITS: "off" });
  expect(tally(replies.map(({ status }) => status))).toEqual({ 200: 10, 429: 4 });
});

test("with one subgraph down, its routes give 503 and the others still answer", async () => {
  const show = await Show.create(app);
  const { body: hold } = await show.hold([1]);
  const { url, stop } = app.foyer.subgraphs.get("commerce");
  await stop();
  const refused = await app.rest("POST", "/v1/orders", {
    key: "k",
    body: { hold_id: hold.id, buyer: { name: "Ana", email: "ana@example.com" } },
  });
  expect(refused).toMatchObject({ status: 503, body: { code: "SUBGRAPH_UNAVAILABLE" } });
  expect(refused.bytes.toString()).not.toContain(new URL(url).host);
  expect((await app.rest("GET", `/v1/events/${show.eventId}`)).status).toBe(200);
});
