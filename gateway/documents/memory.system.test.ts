// Sends a real server, whose heap is small, more documents than it could keep.
import { createHash, randomUUID } from "node:crypto";
import { join } from "node:path";
import { Command, newDatabase, together } from "#test";

let server;

beforeAll(async () => {
  server = await new Command(["serve"], {
    DATABASE_URL: await newDatabase("migrated"),
    FOYER_DATA_DIR: join(process.env.TEST_FOLDER, randomUUID()),
    FOYER_RATE_LIMITS: "off",
    FOYER_LOG_LEVEL: "warn",
    NODE_OPTIONS: "--max-old-space-size=320",
  }).ready();
});
afterEach(async () => {
  expect([server.process.exitCode, server.process.signalCode]).toEqual([null, null]);
  expect(await server.data(`{ ${EVENTS} }`)).toEqual(NO_EVENTS);
});
afterAll(() => server.stop());

const EVENTS = "events { totalCount }";
const NO_EVENTS = { events: { totalCount: 0 } };
const times = (count, textOf) => Array.from({ length: count }, (_, index) => textOf(index)).join(" ");
const post = (body) => server.http("POST", "/graphql", { body });
const persisted = (query) => ({
  persistedQuery: { version: 1, sha256Hash: createHash("sha256").update(query).digest("hex") },
});

async function each(count, work) {
  const left = Array(count).keys();
  await together(4, async () => {
    for (const index of left) await work(index);
  });
}

async function expectLimit(query, limit) {
  expect(await post({ query })).toMatchObject({
    status: 400,
    body: { errors: [{ extensions: { code: "QUERY_LIMIT_EXCEEDED", details: { limit } } }] },
  });
}

test("queries that are padded to 800 KB with 400,000 comment lines are refused", async () => {
  await each(20, (index) => expectLimit(`query Q${index} { ${EVENTS} }${"#\n".repeat(400_000)}`, "lines"));
});

test("250 that are padded to 800 KB within the limit are answered, also as persisted queries", async () => {
  // A character outside Latin-1 doubles what the text takes, and a long name keeps all of it alive.
  const padding = `#${"x".repeat(40)}\n`.repeat(19_000);
  await each(250, async (index) => {
    const query = `query AVeryLongNameForQuery${index} { ${EVENTS} } # ☃\n${padding}`;
    expect((await post({ query, extensions: persisted(query) })).body).toEqual({ data: NO_EVENTS });
  });
});

test("100 with a literal of a megabyte are answered", async () => {
  await each(100, async (index) => {
    const query = `{ event(id: "${index}☃${"x".repeat(2 ** 20)}") { name } }`;
    expect(await server.data(query)).toEqual({ event: null });
  });
});

test("one document whose directives come out in 400 ways is answered each time", async () => {
  const flags = Array.from({ length: 9 }, (_, bit) => `f${bit}`);
  const query = `query (${flags.map((flag) => `$${flag}: Boolean!`)}) {
    ${flags.map((flag) => `${flag}: events @include(if: $${flag}) { nodes { ...E } }`)} }
    fragment E on Event { id name slug timezone organizer { name } sessions(first: 1) { nodes { id name startsAt } } }`;
  await each(400, async (index) => {
    const variables = Object.fromEntries(flags.map((flag, bit) => [flag, (index & (1 << bit)) > 0]));
    for (const _time of ["planned", "compiled"])
      expect(Object.keys(await server.data(query, variables))).toEqual(flags.filter((flag) => variables[flag]));
  });
});

test("a fragment cannot multiply a large argument", async () => {
  const large = `fragment Large on Query { event(id: "${"x".repeat(2 ** 20)}") { id } }`;
  await expectLimit(`{ ${"...Large ".repeat(100)} } ${large}`, "characters of arguments that fragments repeat");
});

test("the errors of a document in which every field clashes with every other are short", async () => {
  const clashing = (field) => `tenant { ${times(120, () => `a: ${field}`)} }`;
  const { body, bytes } = await post({ query: `${"\n".repeat(19_000)}{ ${clashing("name")} ${clashing("slug")} }` });
  expect(body.errors[0].extensions.code).toBe("GRAPHQL_VALIDATION_FAILED");
  expect(bytes.length).toBeLessThan(30_000);
});
