import { randomUUID } from "node:crypto";
import { serveOnLoopback, tally, together, until, useApp } from "#test";
import { Client } from "../../test/support/client";

const app = useApp({ split: true, env: { FOYER_MAX_IN_FLIGHT: "40", FOYER_SUBGRAPH_TIMEOUT_SECONDS: "60" } });
const gateway = new Client();
const never = () => new Promise(() => {});
let standIn;
let restore;

/** Puts a stand-in where the first gateway looks for a subgraph. */
async function replace(name, answer, subgraphTimeoutSeconds = 60) {
  const { url, services } = app.foyer.gateways[0];
  const real = services.settings.subgraphUrls.get(name);
  standIn = await serveOnLoopback(answer);
  gateway.url = url;
  Object.assign(services.settings, { subgraphTimeoutSeconds }).subgraphUrls.set(name, standIn.url);
  restore = () => services.settings.subgraphUrls.set(name, real);
}
afterEach(() => restore() && standIn.close());

const readEvent = () => gateway.http("GET", `/v1/events/${randomUUID()}`);

test("a subgraph that never answers gets half the slots, others answer meanwhile, and it recovers", async () => {
  const tenant = await app.newTenant();
  await replace("events", never);
  const replies = [];
  const all = together(40, async () => replies.push(await readEvent()));
  await until(() => replies.length === 20, "the excess to be refused");
  expect(tally(replies.map(({ status, body }) => `${status} ${body.code}`))).toEqual({
    "503 SUBGRAPH_UNAVAILABLE": 20,
  });
  const healthy = await together(15, () => gateway.data("{ orders { totalCount } }", {}, tenant));
  expect([healthy, replies.length]).toEqual([Array(15).fill({ orders: { totalCount: 0 } }), 20]);

  restore();
  await until(async () => (await readEvent()).status === 404, "the subgraph to be tried again");
  expect(replies).toHaveLength(20);
  await standIn.close();
  await all;
});

test("a read gives up at the time-out, while a mutation that began before it waits on", async () => {
  let finish;
  const sent = { data: { requestSignInCode: "2030-01-07T12:10:00.000Z" }, extensions: { auditEntries: [] } };
  const whenTold = () => new Promise((resolve) => (finish = () => resolve([200, sent])));
  const tenant = await app.newTenant();
  await replace(
    "identity",
    (_request, body) => (JSON.parse(body).query.startsWith("mutation") ? whenTold() : never()),
    1,
  );
  const mutation = gateway.data('mutation { requestSignInCode(email: "a@example.com") }');
  await until(() => finish);
  const { errors } = await gateway.graphql("{ tenant { name } }", {}, tenant);
  expect(errors[0].extensions).toMatchObject({ code: "SUBGRAPH_UNAVAILABLE", kind: "unavailable" });
  finish();
  expect(await mutation).toEqual(sent.data);
});

test("a reply over 32 MB is not read to its end", async () => {
  await replace("events", () => [200, { data: {}, extensions: { auditEntries: [] }, pad: "x".repeat(33 * 2 ** 20) }]);
  expect((await readEvent()).body.code).toBe("SUBGRAPH_UNAVAILABLE");
  expect(app.logs.findLast(({ subgraph }) => subgraph).err.message).toMatch(/exceeded max size/);
});
