// Composing every domain takes seconds, so these compose an outside subgraph with identity alone.
import { createLocalJWKSet, jwtVerify } from "jose";
import { Context, StartupError } from "#kernel";
import { buildSubgraph } from "#kernel/internal";
import { serveOnLoopback, useApp } from "#test";
import { committedSchema } from "../../server/files/committed-schema";
import { assembleModules, subgraphNamed } from "../../server/modules/assemble";
import { rotateSecret } from "../../server/secrets/rotate";
import { readConfig } from "../../server/settings/config";
import { withOutsideSubgraphs } from "../../server/start/outside-subgraphs";
import { FEDERATION } from "../../test/support/outside-subgraph";
import { federate } from "../federate";
import { LocalSource } from "../local-source";
import { callerToken } from "./caller-token";

const app = useApp();
const POINTS = `${FEDERATION} type Customer @key(fields: "id") { id: ID! points: Int! }`;

let answer, server;
beforeAll(async () => {
  server = await serveOnLoopback(() => answer());
});
afterAll(() => server.close());
const giving = (sdl) => () => [200, { data: { _service: { sdl } } }];

function start(name, answering, { subgraphTimeoutSeconds = 600 } = {}) {
  answer = answering;
  const { services } = app.foyer;
  const subgraphUrls = new Map([name, "identity"].map((each) => [each, server.url]));
  const identity = new LocalSource(buildSubgraph(subgraphNamed(assembleModules(), "identity")));
  return withOutsideSubgraphs(
    { ...services, settings: { ...services.settings, subgraphUrls, subgraphTimeoutSeconds } },
    ["identity"],
    (outside) => federate([identity], outside, committedSchema(), services.log),
  );
}

const typeIn = ({ schema }, type, field) => String(schema.getType(type).getFields()[field].type);

async function expectRefusal(starting, line) {
  const error = await starting.then(
    () => null,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(StartupError);
  expect(error.message.split("\n")).toEqual([expect.stringMatching(line)]);
}

test("what it adds to Foyer's types and to Query is nullable, and the rest is as it says", async () => {
  const sdl = `${FEDERATION}
    schema { query: Root }
    interface Collector { points: Int! }
    type Customer implements Collector @key(fields: "id") { id: ID! points: Int! }
    type Tier { name: String! }
    type Root { tiers: [Tier!]! }`;
  const graph = await start("tiers", giving(sdl));
  const fields = ["Customer.id", "Customer.points", "Query.tiers", "Tier.name"];
  expect(fields.map((field) => typeIn(graph, ...field.split(".")))).toEqual(["ID!", "Int", "[Tier!]", "String!"]);
});

test("a Federation 1 subgraph joins too", async () => {
  const sdl = 'extend type Customer @key(fields: "id") { id: ID! @external points: Int! }';
  expect(typeIn(await start("old", giving(sdl)), "Customer", "points")).toBe("Int");
});

const withCustomer = (fields) => `${FEDERATION} type Customer @key(fields: "id") { ${fields} }`;
const importing = (imports) =>
  `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", ${imports}])`;

test.each([
  ["is not GraphQL", "<html>", "Syntax Error"],
  ["uses a type that it lacks", withCustomer("id: ID! tier: Tier"), "Tier"],
  ["declares a field of Foyer's", withCustomer("id: ID! email: String"), "Customer.email"],
  [
    "has an interface named as an object of Foyer's",
    `${FEDERATION} interface Member { n: Int } type Card implements Member { n: Int } type Query { card: Card }`,
    "Member",
  ],
  ["shares a field of Foyer's", withCustomer("id: ID! email: String @shareable"), "Customer.email"],
  ["makes one its key", `${FEDERATION} type Customer @key(fields: "email") { email: String }`, "Customer.email"],
  [
    "provides one",
    `${withCustomer("id: ID! email: String @external")} type Query { best: Customer @provides(fields: "email") }`,
    "Customer.email",
  ],
  ["overrides one", withCustomer('id: ID! email: String @override(from: "identity")'), "overrides Customer.email"],
  [
    "overrides one under another name",
    `${importing('{ name: "@override", as: "@mine" }')} type Query { tenant: Tenant @mine(from: "identity") }
    type Tenant @key(fields: "id") { id: ID! }`,
    "overrides Query.tenant",
  ],
  ["hides one", withCustomer("id: ID! @inaccessible points: Int"), "Customer.id was removed"],
  ["loosens one", withCustomer("id: ID points: Int"), "Customer.id changed type"],
  [
    "narrows an input",
    `${FEDERATION} input CreateCustomerInput { firstName: String! } type Query { guess(of: CreateCustomerInput): Int }`,
    "CreateCustomerInput.* was removed",
  ],
  ["has a subscription", `${POINTS} type Subscription { pointsChanged: Int }`, "Subscription.pointsChanged"],
  [
    "leaves its access rules to the router",
    `${importing('"@authenticated"')} type Query { secret: Int @authenticated }`,
    "authenticated",
  ],
])("one that %s stops the start with a line that names it", async (_fault, sdl, cause) => {
  await expectRefusal(start("loyalty", giving(sdl)), `^the subgraph loyalty does not fit the graph: .*${cause}`);
});

const ABSENCES = [
  ["hangs up", () => null, "closed"],
  ["gives a proxy's error", () => [502, "Bad gateway"], "502"],
  ["redirects", () => [308, {}, { location: "/elsewhere" }], "redirects are not followed"],
  ["is no subgraph", () => [400, { errors: [{ message: "No field\n_service" }] }], "No field _service"],
  ["sends too much", giving("#".repeat(8 * 2 ** 20)), "max size"],
];

test.each(ABSENCES)("one that %s, and was never composed, stops the start", async (_fault, answering, cause) => {
  await expectRefusal(start("new", answering), `^the subgraph new in FOYER_SUBGRAPH_URLS .*${cause}`);
});

test("one that was composed before does not: its last good schema stands in", async () => {
  await start("known", giving(withCustomer("id: ID! stamps: Int")));
  await start("known", giving(POINTS));
  await expectRefusal(start("known", giving("type {")), "does not fit");
  for (const [, answering] of ABSENCES.slice(0, 2))
    expect(typeIn(await start("known", answering), "Customer", "points")).toBe("Int");
  const hung = await start("known", () => new Promise(() => {}), { subgraphTimeoutSeconds: 0.05 });
  expect(typeIn(hung, "Customer", "points")).toBe("Int");
  expect(app.logs.filter(({ level, subgraph }) => level === "warn" && subgraph === "known")).toHaveLength(3);
});

test("the published keys outlast a restart, and follow the secret", async () => {
  const newToken = () => callerToken(Context.background(app.foyer.services), "loyalty");
  const isGood = async (token) =>
    jwtVerify(token, createLocalJWKSet((await app.http("GET", "/.well-known/jwks.json")).body), {
      clockTolerance: "1h",
    }).then(Boolean, () => false);
  const rotate = (options) =>
    rotateSecret(readConfig({ DATABASE_URL: app.databaseUrl, FOYER_DATA_DIR: app.dataDir }, false), {
      waitForProcesses: () => app.foyer.secretWatch.pump.wake(),
      ...options,
    }).then(() => app.foyer.secretWatch.pump.wake());

  const first = await newToken();
  await app.restart();
  expect(await isGood(first)).toBe(true);
  await rotate();
  const second = await newToken();
  expect([await isGood(first), await isGood(second)]).toEqual([true, true]);
  await rotate({ revoke: true });
  expect([await isGood(first), await isGood(second), await isGood(await newToken())]).toEqual([false, false, true]);
});
