// Stock Apollo Gateway in front of Foyer's subgraphs, set up as docs/deployment.md says.
import { ApolloGateway, RemoteGraphQLDataSource } from "@apollo/gateway";
import { ApolloServer } from "@apollo/server";
import { Show, useApp } from "#test";
import { committedSchema } from "../../server/files/committed-schema";
import { Client } from "../../test/support/client";

const PER_MINUTE = 40;
const app = useApp({
  split: true,
  env: { FOYER_RATE_LIMITS: "on", FOYER_REQUESTS_PER_MINUTE: String(PER_MINUTE), FOYER_TRUSTED_PROXIES: "127.0.0.1" },
});
const subgraph = (name, { foyer } = app) => Object.assign(new Client(), { url: foyer.subgraphs.get(name).url });

let router, show, customerId;
beforeAll(async () => {
  // Or it would look for cloud metadata and report to Apollo.
  process.env.APOLLO_TELEMETRY_DISABLED = "true";
  const gateway = new ApolloGateway({
    supergraphSdl: committedSchema().supergraphSdl,
    buildService: ({ name }) =>
      new RemoteGraphQLDataSource({
        url: `${subgraph(name).url}/graphql`,
        willSendRequest: ({ request, context }) => request.http.headers.set("authorization", `Bearer ${context.token}`),
      }),
  });
  router = new ApolloServer({ gateway });
  await router.start();
  show = await Show.create(app);
  await show.buy([1]);
  customerId = (await app.data("{ customers { nodes { id } } }", {}, show.tenant)).customers.nodes[0].id;
});
afterAll(() => router.stop());

async function viaRouter(query, variables, { token }) {
  const { body } = await router.executeOperation({ query, variables }, { contextValue: { token } });
  return JSON.parse(JSON.stringify(body.singleResult));
}

const LINES = "lines { id kind description amount { amount currency } }";
const ONE_CUSTOMER = `query ($id: ID!) { customer(id: $id) { orders(first: 100) { nodes { ${LINES} } } } }`;

test("one customer's hundred orders with lines pass both gateways", async () => {
  const own = await app.data(ONE_CUSTOMER, { id: customerId }, show.tenant);
  expect(own.customer.orders.nodes).toHaveLength(1);
  expect(await viaRouter(ONE_CUSTOMER, { id: customerId }, show.tenant)).toEqual({ data: own });
});

test("a hundred customers' orders are refused by both, also after a few have passed", async () => {
  const tenant = await app.newTenant();
  await app.transact(async (tx) => {
    for (let count = 0; count < 100; count++)
      await tx.ports.customers.create(tx, tenant.id, { name: `Guest ${count}` });
  });
  const query = `query ($first: Int) { customers(first: $first) { nodes { orders { nodes { ${LINES} } } } } }`;
  for (const ask of [viaRouter, app.graphql.bind(app)]) {
    expect((await ask(query, { first: 10 }, tenant)).errors).toBeUndefined();
    expect((await ask(query, { first: 100 }, tenant)).errors[0].extensions.details).toMatchObject({ limit: "cost" });
  }
});

const JOIN = "query ($all: [_Any!]!) { _entities(representations: $all) { __typename } }";
async function statusesOf(times, query, options, server = subgraph("commerce")) {
  const body = { query, variables: { all: [] } };
  const statuses = new Set();
  for (let sent = 0; sent < times; sent++)
    statuses.add((await server.http("POST", "/graphql", { body, ...options })).status);
  return [...statuses];
}

test("an operation through a trusted router counts once, however many joins it takes", async () => {
  const caller = await app.newMember(show.tenant, "admin");
  const query = "{ orders { nodes { seller { name } tickets { id } customer { name orders { totalCount } } } } }";
  for (let sent = 0; sent < PER_MINUTE; sent++) expect((await viaRouter(query, {}, caller)).errors).toBeUndefined();
  expect((await viaRouter(query, {}, caller)).errors[0].message).toMatch("429");
});

test("a join with a root field beside it counts, and so does one with a bad token", async () => {
  const mixed = JOIN.replace("{ _entities", "{ orders { totalCount } _entities");
  expect(await statusesOf(PER_MINUTE + 1, mixed, await app.newTenant())).toEqual([200, 429]);
  const guesser = { token: "guess", headers: { "x-forwarded-for": "192.0.2.7" } };
  expect(await statusesOf(PER_MINUTE + 1, JOIN, guesser)).toEqual([401, 429]);
});

describe("a router that is not trusted", () => {
  const wary = useApp({ split: true, env: { FOYER_RATE_LIMITS: "on", FOYER_REQUESTS_PER_MINUTE: "2" } });

  test("has each join counted", async () => {
    expect(await statusesOf(3, JOIN, await wary.newTenant(), subgraph("commerce", wary))).toEqual([200, 429]);
  });
});
