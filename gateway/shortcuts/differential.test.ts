// Generated documents, answered by the product and by graphql-js alone. A document takes other paths the first, second
// and third time that it comes, so each is sent several times. TEST_ROUNDS and TEST_SEED search further.
import fc from "fast-check";
import { isNonNullType } from "graphql";
import { useApp } from "#test";
import { DocumentWriter } from "../../test/support/generated-documents";
import { askOracle, oracleSchema } from "../../test/support/oracle";

const app = useApp({ demo: true });
const rounds = Number(process.env.TEST_ROUNDS ?? 1);
const sampling = (numRuns) => ({
  numRuns: numRuns * rounds,
  seed: Number(process.env.TEST_SEED ?? 1),
  endOnFailure: true,
});
const anyNumber = () => fc.noBias(fc.nat(2 ** 30));
const writerFor = (generate) => new DocumentWriter(oracleSchema, (count) => generate(anyNumber) % count);
const timesToSend = () => 3 * (app.foyer.gateways?.length ?? 1);

/** The data in its order, and which nulls have an error. Of the errors under one null, any may be the one reported. */
function outcomeOf({ data, errors = [] }) {
  const nullAbove = (path = []) => {
    let [value, length] = [data, 0];
    while (value != null && length < path.length) value = value[path[length++]];
    return path.slice(0, length).join(".");
  };
  return { data: JSON.stringify(data), explained: [...new Set(errors.map(({ path }) => nullAbove(path)))].sort() };
}

function expectSame(request, reply, wanted) {
  expect({ request, ...outcomeOf(reply) }).toEqual({ request, ...outcomeOf(wanted) });
  for (const { path, extensions } of reply.errors ?? []) {
    const same = wanted.errors.find((error) => String(error.path) === String(path));
    if (same?.extensions.code) expect([request, path, extensions.code]).toEqual([request, path, same.extensions.code]);
  }
}

test("a query gets graphql-js's answer, the first time and every time after", async () => {
  const roots = Object.values(oracleSchema.getQueryType().getFields())
    .filter(({ args }) => !args.some(({ type }) => isNonNullType(type)))
    .map(({ name }) => [name]);
  // Where joins and interfaces are thickest.
  const paths = fc.oneof(
    fc.constantFrom(...roots),
    fc.constantFrom(["orders"], ["events"], ["customers"], ["hotelReservations"], ["tenant"]),
    fc.constant(["customers", "nodes", "itinerary", "nodes"]),
  );
  const { ownerToken, operatorToken, people } = app.demo;
  const tokens = fc.constantFrom(ownerToken, ownerToken, ownerToken, ownerToken, operatorToken, people[0].token, null);
  const seen = { whole: 0, failed: 0, overLimit: 0 };
  await fc.assert(
    fc.asyncProperty(fc.gen(), fc.noBias(paths), fc.noBias(tokens), async (generate, path, token) => {
      const request = writerFor(generate).query(path);
      const ask = () => app.graphql(request.query, request.variables, { token });
      const first = await ask();
      if (first.errors?.some(({ extensions }) => extensions.code === "QUERY_LIMIT_EXCEEDED"))
        return void seen.overLimit++;
      const wanted = await askOracle(app, request, token);
      expect({ request, ...wanted }).toHaveProperty("data");
      expectSame(request, first, wanted);
      for (let sent = 1; sent < timesToSend(); sent++) expectSame(request, await ask(), wanted);
      seen[wanted.errors ? "failed" : "whole"]++;
    }),
    sampling(120),
  );
  // The control: the documents reach real data, and real errors.
  expect(seen.whole).toBeGreaterThan(40 * rounds);
  expect(seen.failed).toBeGreaterThan(10 * rounds);
});

describe("mutations store and answer what they do on graphql-js", () => {
  const TARGETS = {
    updateCustomer: {
      create: `createCustomer(input: { firstName: "Ana", lastName: "Lima", email: "ana@example.com", phone: "+351 912 345 678", dateOfBirth: "1990-01-01" })`,
      stored: "select first_name, last_name, email, phone, date_of_birth, active from identity.customers where id = $1",
      selections: [
        "name email phone",
        "name appointmentProfile { customer { name } }",
        "lastName orders { totalCount }",
      ],
    },
    updateEvent: {
      create: `createEvent(input: { name: "Winter Jazz", description: "By the river" })`,
      stored: "select name, description, timezone, status from events.events where id = $1",
      selections: ["name description", "timezone organizer { timezone }"],
    },
  };
  const SAMPLES = {
    firstName: ["Nora", "Nuria", "Noor", ""],
    lastName: ["Costa", "Reis"],
    email: ["nora@example.com", "nuria@example.com"],
    phone: ["+351 933 333 333"],
    dateOfBirth: ["1985-05-05"],
    name: ["Spring Jazz", "Autumn Jazz"],
    timezone: ["Europe/Lisbon", "Nowhere"],
    slug: [],
  };

  /** A tenant with one row for each mutation. */
  async function newTwin() {
    const { token } = await app.newTenant();
    const creations = Object.entries(TARGETS).map(([name, { create }]) => `${name}: ${create} { id }`);
    const made = await app.data(`mutation { ${creations} }`, {}, { token });
    const ids = Object.fromEntries(Object.entries(made).map(([name, { id }]) => [name, id]));
    const stored = () => Promise.all(Object.entries(TARGETS).map(([name, own]) => app.sql(own.stored, [ids[name]])));
    return { token, ids, stored };
  }

  function mutationBy(writer) {
    const calls = Array.from({ length: 1 + writer.pick(3) }, (_, index) => {
      const name = writer.oneOf(Object.keys(TARGETS));
      const input = oracleSchema
        .getMutationType()
        .getFields()
        [name].args.find((arg) => arg.name === "input");
      const call = `m${index}: ${name}(id: $${name}, input: ${writer.value(input, SAMPLES)})`;
      return `${call}${writer.directives()} { ${writer.oneOf(TARGETS[name].selections)} }`;
    });
    writer.declarations.push(...Object.keys(TARGETS).map((name) => `$${name}: ID!`));
    return writer.request("mutation", calls.join(" "));
  }

  test("with variables that are sent, left out, null or defaulted", async () => {
    const [real, twin] = [await newTwin(), await newTwin()];
    let failed = 0;
    await fc.assert(
      fc.asyncProperty(fc.gen(), async (generate) => {
        const request = mutationBy(writerFor(generate));
        for (let sent = 0; sent < timesToSend(); sent++) {
          const reply = await app.graphql(request.query, { ...request.variables, ...real.ids }, real);
          const wanted = await askOracle(
            app,
            { ...request, variables: { ...request.variables, ...twin.ids } },
            twin.token,
          );
          expect([request, await real.stored()]).toEqual([request, await twin.stored()]);
          expectSame(request, reply, wanted);
          if (wanted.errors && sent === 0) failed++;
        }
      }),
      sampling(40),
    );
    expect(failed).toBeGreaterThan(3 * rounds);
    expect(failed).toBeLessThan(30 * rounds);
  });
});
