// examples/loyalty and the packed Foyer, each in its own process, started as the example's README says.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { App, Command, openSocket, Show, until } from "#test";
import { Client } from "../support/client";
import { builtExample, installedPackage } from "../support/installed-package";
import { reservePort } from "../support/ports";

jest.setTimeout(1_200_000);

/** It only prepares the database, with tenants and tokens. */
const setUp = new App();
let example, foyer, loyalty, ports, shop, rival, ana, show, order, customerId;

async function startLoyalty() {
  const env = { PORT: ports.loyalty, FOYER_URL: `http://127.0.0.1:${ports.foyer}` };
  const child = spawn(process.execPath, ["dist/main.js"], { cwd: example, env, stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(child, "close");
  loyalty = { stop: () => child.kill("SIGKILL") && exited };
  expect(String(await Promise.race([once(child.stdout, "data"), exited]))).toMatch("Loyalty is ready");
}

async function startFoyer() {
  const { project, root } = await installedPackage();
  const env = {
    PORT: ports.foyer,
    DATABASE_URL: setUp.databaseUrl,
    FOYER_DATA_DIR: setUp.dataDir,
    FOYER_SUBGRAPH_URLS: `loyalty=http://127.0.0.1:${ports.loyalty}/`,
    FOYER_RATE_LIMITS: "off",
    FOYER_SUBGRAPH_TIMEOUT_SECONDS: "120",
  };
  foyer = new Command(["serve"], env, { root, cwd: project });
  await foyer.ready();
}

beforeAll(async () => {
  example = await builtExample("loyalty");
  setUp.clock.advance(Date.now() - setUp.clock.now());
  await setUp.start({ split: false });
  [shop, rival, ana] = [await setUp.newTenant(), await setUp.newTenant(), await setUp.newUser("ana@example.com")];
  await setUp.stop();
  ports = { foyer: await reservePort(), loyalty: await reservePort() };
  await startLoyalty();
  await startFoyer();
  show = await Show.create(foyer, { tenant: shop });
  order = await show.buy([1], { email: ana.email });
  customerId = (await foyer.data("{ customers { nodes { id } } }", {}, shop)).customers.nodes[0].id;
});
afterAll(() => Promise.all([foyer?.stop(), loyalty?.stop()]));

const BALANCE = "query ($id: ID!) { customer(id: $id) { loyaltyPoints } }";
const EARNED = "query ($id: ID!) { order(id: $id) { status loyaltyPoints } }";
const CREDIT = "mutation ($id: ID!, $points: Int!) { creditLoyaltyPoints(customerId: $id, points: $points) }";
const credit = (points, { token }, key) => foyer.graphql(CREDIT, { id: customerId, points }, { token, key });

test("the README's query shows what an order earns, and a balance that is credited once", async () => {
  for (let sent = 0; sent < 2; sent++)
    expect(await credit(30, shop, "welcome")).toEqual({ data: { creditLoyaltyPoints: 30 } });
  const [, query] = readFileSync(join(example, "README.md"), "utf8").match(/```graphql(.*?)```/s);
  expect((await foyer.data(query, {}, shop)).orders.nodes).toEqual([
    { total: { decimal: "57.00" }, loyaltyPoints: 57, customer: { name: "Ana Lima", loyaltyPoints: 30 } },
  ]);
});

test("a buyer sees their own points", async () => {
  const earned = await foyer.data(EARNED, { id: order.id }, { token: order.access_token });
  expect(earned.order.loyaltyPoints).toBe(57);
  const { myCustomers } = await foyer.data("{ myCustomers { nodes { loyaltyPoints } } }", {}, ana);
  expect(myCustomers.nodes).toEqual([{ loyaltyPoints: 30 }]);
});

test("a stranger can neither read nor change them, through Foyer or past it", async () => {
  expect((await foyer.graphql(BALANCE, { id: customerId }, rival)).data.customer).toBeNull();
  expect((await credit(5, ana, "mine")).errors[0]).toMatchObject({
    path: ["creditLoyaltyPoints"],
    extensions: { code: "FORBIDDEN", subgraph: "loyalty" },
  });
  await credit(1000, rival, "theirs");
  expect(await foyer.data(BALANCE, { id: customerId }, shop)).toEqual({ customer: { loyaltyPoints: 30 } });

  const direct = Object.assign(new Client(), { url: `http://127.0.0.1:${ports.loyalty}` });
  const query = "query ($all: [_Any!]!) { _entities(representations: $all) { ... on Customer { loyaltyPoints } } }";
  const all = [{ __typename: "Customer", id: customerId, email: ana.email, tenant: { id: shop.id } }];
  expect(await direct.errorCode(query, { all })).toBe("UNAUTHENTICATED");
  expect(await direct.errorCode(query, { all }, ana)).toBe("BAD_GATEWAY_TOKEN");
});

test("points are in a subscription's payload", async () => {
  const socket = openSocket(foyer, shop.token);
  const watch = socket.send("subscription { orderChanged { id status loyaltyPoints } }");
  // Nothing tells a client that its subscription has begun, so orders are placed until one is heard of.
  await until(async () => {
    await show.refund(await show.buy([2]));
    return watch.results.length > 0;
  }, "an event");
  const { id } = await show.buy([3]);
  const paid = () =>
    watch.results.find(({ data }) => data.orderChanged.id === id && data.orderChanged.status === "PAID");
  expect(await until(paid, "the payment's event")).toEqual({
    data: { orderChanged: { id, status: "PAID", loyaltyPoints: 57 } },
  });
  await socket.close();
});

test("while it is down Foyer restarts and sells, and its points come back with it", async () => {
  await loyalty.stop();
  await foyer.stop();
  await startFoyer();
  show.app = foyer;
  const { id } = await show.buy([9]);
  expect(await foyer.graphql(EARNED, { id }, shop)).toMatchObject({
    data: { order: { status: "PAID", loyaltyPoints: null } },
    errors: [{ extensions: { code: "SUBGRAPH_UNAVAILABLE", subgraph: "loyalty" } }],
  });
  await startLoyalty();
  expect(await foyer.data(EARNED, { id }, shop)).toEqual({ order: { status: "PAID", loyaltyPoints: 57 } });
});
