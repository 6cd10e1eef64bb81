// The fixtures were written by @apollo/generate-persisted-query-manifest 1.4.0 and @graphql-codegen/client-preset 6.2.3.
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ApolloClient, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { print } from "graphql";
import { createClient } from "graphql-ws";
import { WebSocket } from "ws";
import { sha256 } from "#kernel";
import { Show, until, useApp } from "#test";
import { loadTrustedDocuments } from "../../server/start/trusted-documents";

const FIXTURES = join(__dirname, "fixtures");
const fixture = (name) => JSON.parse(readFileSync(join(FIXTURES, name), "utf8"));
const apollo = Object.fromEntries(fixture("persisted-query-manifest.json").operations.map((one) => [one.name, one]));
const codegenId = (name) =>
  Object.entries(fixture("persisted-documents.json")).find(([, text]) => text.includes(` ${name}(`))[0];

/** As the app's source has it. */
const SHOP = `query Shop($first: Int, $after: String) { events(first: $first, after: $after) { totalCount nodes { ...Card } } }
  fragment Card on Event { name id }`;
const FREE_FORM = "{ events { totalCount } }";
const persisted = (sha256Hash) => ({ extensions: { persistedQuery: { version: 1, sha256Hash } } });

const app = useApp({ env: { FOYER_TRUSTED_DOCUMENTS: "on", FOYER_DOCUMENT_MANIFESTS: FIXTURES } });
let show;
beforeAll(async () => {
  show = await Show.create(app);
});

const post = (body, caller) => app.http("POST", "/graphql", { ...caller, body });
function get(parameters, caller) {
  const texts = Object.entries(parameters).map(([name, value]) => [name, value.trim ? value : JSON.stringify(value)]);
  return app.http("GET", `/graphql?${new URLSearchParams(texts)}`, caller);
}
const socketClient = (token) =>
  createClient({
    url: `${app.url.replace("http", "ws")}/graphql`,
    webSocketImpl: WebSocket,
    connectionParams: token ? { authorization: `Bearer ${token}` } : {},
    retryAttempts: 0,
  });
async function overSocket(payload, { token } = {}) {
  const client = socketClient(token);
  const body = await client
    .iterate({ query: "", ...payload })
    .next()
    .then(
      ({ value }) => value,
      (errors) => ({ errors }),
    );
  await client.dispose();
  return { body };
}
const outcome = ({ body }) => body.errors?.[0].extensions.code ?? body.data.events.totalCount;

describe.each([
  ["a POST", post],
  ["a GET", get],
  ["the socket", overSocket],
])("by %s", (_name, send) => {
  test.each([
    ["Apollo's id", persisted(apollo.Shop.id)],
    ["Codegen's id as a persisted query", persisted(codegenId("Shop"))],
    ["Codegen's id as a documentId", { documentId: codegenId("Shop") }],
    ["Codegen's id without its prefix", { documentId: codegenId("Shop").slice(7) }],
    ["the registered text", { query: apollo.Shop.body }],
    ["the text in another order and layout", { query: `# shop\n${SHOP}` }],
  ])("anyone runs a registered operation by %s", async (_how, request) => {
    for (const _time of ["first", "again"])
      expect(outcome(await send({ ...request, variables: { first: 1 } }))).toBe(1);
  });

  test("other operations need a sign-in, even once the server knows them", async () => {
    const person = await app.newUser();
    expect(outcome(await send({ query: FREE_FORM }, person))).toBe(1);
    for (const query of [FREE_FORM, "{ nonsense", SHOP.replace("name id", "name id status"), `${SHOP} query B { a }`])
      expect(outcome(await send({ query }))).toBe("UNTRUSTED_DOCUMENT");
  });

  test("automatic persisted queries are no way round", async () => {
    const query = `{ events { totalCount } } # ${Math.random()}`;
    const id = persisted(sha256(query));
    expect(outcome(await send({ query, ...id }))).toBe("UNTRUSTED_DOCUMENT");
    expect(outcome(await post(id, show.tenant))).toBe("PERSISTED_QUERY_NOT_FOUND");
    await post({ query, ...id }, show.tenant);
    await post({ query, ...id }, show.tenant);
    expect(outcome(await post(id, show.tenant))).toBe(1);
    expect(outcome(await send(id))).toBe("PERSISTED_QUERY_NOT_FOUND");
  });

  test("a registered id runs its own document, whatever text comes with it", async () => {
    const { body } = await send({ query: "{ __schema { description } }", ...persisted(apollo.Shop.id) });
    expect(Object.keys(body.data)).toEqual(["events"]);
  });
});

test("Apollo Client works with ids from the manifest, with its own hashes, and with none", async () => {
  const http = new HttpLink({ uri: `${app.url}/graphql` });
  const links = [
    new PersistedQueryLink({ generateHash: () => apollo.Shop.id, useGETForHashedQueries: true }).concat(http),
    new PersistedQueryLink({ generateHash: (query) => sha256(`${print(query)} `) }).concat(http),
    http,
  ];
  for (const link of links) {
    const { data } = await new ApolloClient({ link, cache: new InMemoryCache() }).query({ query: gql(SHOP) });
    expect(data.events.nodes).toEqual([expect.objectContaining({ __typename: "Event" })]);
  }
});

test("a registered subscription delivers its events", async () => {
  const client = socketClient();
  const { listeners } = app.foyer.services.feed;
  const listening = () => [...listeners.values()].reduce((sum, set) => sum + set.size, 0);
  await until(() => listening() === 0, "earlier sockets to close");
  const first = client.iterate({ query: "", documentId: codegenId("Seats"), variables: { id: show.sessionId } }).next();
  // One listener is the socket's own, for revocations.
  await until(() => listening() === 2, "the subscription to start");
  await show.hold([1]);
  expect((await first).value.data.seatChanged.status).toBe("HELD");
  await client.dispose();
});

test("a refusal is a 403, and a GET still cannot mutate", async () => {
  expect((await post({ query: FREE_FORM })).status).toBe(403);
  const query = "mutation RequestCode($email: String!) { requestSignInCode(email: $email) }";
  const variables = { email: "ana@example.com" };
  expect((await get({ query, variables })).status).toBe(405);
  expect((await post({ query, variables })).body.errors).toBeUndefined();
});

test.each([[{}], [[]], [{ query: 5 }], [{ documentId: {} }], [{ extensions: "x" }], [persisted(["a"])]])(
  "the malformed body %j is refused",
  async (body) => {
    const reply = await post(body);
    expect(reply.status).toBeLessThan(500);
    expect(reply.body).toEqual({ errors: [expect.anything()] });
  },
);

test("an order's token counts as anonymous", async () => {
  const { access_token: token } = await show.order([2]);
  expect(outcome(await post({ query: FREE_FORM }, { token }))).toBe("UNTRUSTED_DOCUMENT");
  expect(outcome(await post({ query: SHOP }, { token }))).toBe(1);
});

describe("a manifest", () => {
  function load(...contents) {
    const folder = mkdtempSync(join(process.env.TEST_FOLDER, "manifests-"));
    for (const [index, content] of contents.entries())
      writeFileSync(join(folder, `${index}.json`), content.length ? content : JSON.stringify(content));
    return loadTrustedDocuments({ trustedDocuments: "on", documentManifests: [folder] }, app.foyer.graph);
  }
  const apollos = (more) => ({ format: "apollo-persisted-query-manifest", version: 1, operations: [], ...more });
  const anonymous = { actor: { userId: null, memberships: new Map() }, settings: { trustedDocuments: "on" } };

  test.each([
    [[], /the folder has no .json file/],
    [['{ "a": '], /0.json is refused: it is not JSON/],
    [[Buffer.from('{"a":"{ __typename } # é"}', "latin1")], /it is not UTF-8/],
    [["[1]"], /it must be Apollo's manifest, or an object of ids/],
    [[{ a: { query: "{ __typename }" } }], /a must be text/],
    [[apollos({ version: 2 })], /version must be 1/],
    [[apollos({ format: "relay" })], /format must be apollo-persisted-query-manifest/],
    [[apollos({ operations: [{ id: "a" }] })], /operations.0.body must be text/],
    [[{ a: "{ events" }], /the document a cannot run: Syntax Error/],
    [[{ a: "{ evnts }" }], /the document a cannot run: Cannot query field "evnts"/],
    [[{ a: FREE_FORM }, { a: "{ __typename }" }], /1.json is refused: the id a already names another .*0.json/],
  ])("is refused with its cause: %j", (contents, cause) => {
    expect(() => load(...contents)).toThrow(cause);
  });

  test("that is missing is refused", () => {
    const settings = { trustedDocuments: "off", documentManifests: [join(FIXTURES, "none.json")] };
    expect(() => loadTrustedDocuments(settings, app.foyer.graph)).toThrow(/none.json is refused: .*no such file/);
  });

  test.each(["utf8", "utf16le"])("may be %s with a byte-order mark, and repeat another's documents", (encoding) => {
    const marked = Buffer.from(`\ufeff${JSON.stringify({ a: FREE_FORM })}\r\n`, encoding);
    expect(load({ a: FREE_FORM }, marked).choose(anonymous, { documentId: "a" })).toBe(FREE_FORM);
  });

  test("does not cover the same mutations in another order", () => {
    const [first, second] = ["a: signOut", 'b: requestSignInCode(email: "a@example.com")'];
    const documents = load({ a: `mutation { ${first} ${second} }` });
    expect(documents.choose(anonymous, { query: `mutation{${first},${second}}` })).toContain(first);
    expect(() => documents.choose(anonymous, { query: `mutation { ${second} ${first} }` })).toThrow(/not registered/);
  });
});

describe("strict", () => {
  beforeAll(() => app.restart({ FOYER_TRUSTED_DOCUMENTS: "strict" }));

  test("leaves other operations to staff", async () => {
    for (const caller of [await app.newUser(), await app.newMember(show.tenant, "customer")]) {
      expect(outcome(await post({ query: FREE_FORM }, caller))).toBe("UNTRUSTED_DOCUMENT");
      expect(outcome(await post({ query: SHOP }, caller))).toBe(1);
    }
    const platformAdmin = await app.newUser(undefined, { platformAdmin: true });
    for (const { token } of [show.tenant, platformAdmin, await app.newMember(show.tenant, "operator")])
      expect(outcome(await post({ query: FREE_FORM }, { token }))).toBe(1);
  });

  test("REST and calendar feeds still answer anyone", async () => {
    await show.hold([3]);
    const { createCustomer } = await app.data(
      'mutation { createCustomer(input: { firstName: "Bo", email: "bo@example.com" }) { id } }',
      {},
      show.tenant,
    );
    const { createCustomerCalendarFeed } = await app.data(
      "mutation ($id: ID!) { createCustomerCalendarFeed(customerId: $id) { url } }",
      createCustomer,
      show.tenant,
    );
    expect((await app.http("GET", new URL(createCustomerCalendarFeed.url).pathname)).body).toContain("BEGIN:VCALENDAR");
  });

  test("the console signs a person in, and tells them that they have no tenant", async () => {
    const consoleClient = (headers) =>
      new ApolloClient({ link: new HttpLink({ uri: `${app.url}/graphql`, headers }), cache: new InMemoryCache() });
    const operation = (file, name) =>
      gql(RegExp(`\`(\\w+ ${name}\\b[^\`]+)`).exec(readFileSync(join(__dirname, "../../dashboard/entry", file)))[1]);
    const email = "new@example.com";
    await consoleClient().mutate({ mutation: operation("sign-in.tsx", "RequestCode"), variables: { email } });
    const [code] = /\b\d{6}\b/.exec((await app.mailTo(email))[0].text);
    const signedIn = await consoleClient().mutate({
      mutation: operation("sign-in.tsx", "SignIn"),
      variables: { email, code },
    });
    const { data } = await consoleClient({ authorization: `Bearer ${signedIn.data.signInWithCode.accessToken}` }).query(
      { query: operation("signed-in.tsx", "WhoAmI") },
    );
    expect(data.viewer.memberships).toEqual([]);
  });
});

test("with the mode off, ids work and nothing is refused", async () => {
  await app.restart({ FOYER_TRUSTED_DOCUMENTS: "off" });
  expect(outcome(await post(persisted(apollo.Shop.id)))).toBe(1);
  expect(outcome(await post({ query: FREE_FORM }))).toBe(1);
});
