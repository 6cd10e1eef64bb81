// Sends every route and every root field generated input, aimed at the demo's real objects. TEST_ROUNDS and
// TEST_SEED search further than the usual run does.
import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { getNamedType, isLeafType, isNonNullType, isObjectType } from "graphql";
import { aim, exampleHeaders } from "./support/aim-route";
import { awkwardText, spoilt, valuesFor } from "./support/arbitraries";
import { ROUTES } from "./support/openapi";
import { useSealedDemo } from "./support/sealed-demo";
import { sampleRows, tenantRows } from "./support/tenant-rows";

const sampling = { numRuns: Number(process.env.TEST_ROUNDS ?? 4), seed: Number(process.env.TEST_SEED ?? 1) };
const app = useSealedDemo();
let samples;

beforeAll(async () => {
  samples = sampleRows(await tenantRows(app, app.demo.tenantId));
});

/** A new owner each time, because a request may revoke its own token or membership. */
async function caller() {
  const { id, token } = await app.newUser();
  await app.sql(
    "insert into identity.memberships (id, tenant_id, user_id, role, created_at) values (gen_random_uuid(), $1, $2, 'owner', now())",
    [app.demo.tenantId, id],
  );
  return { token, tenant: app.demo.tenantId };
}

const destructiveLast = (nameOf) => (first, second) => {
  const lateness = (item) =>
    /reset/i.test(nameOf(item)) ? 2 : /delete|remove|retire|revoke|cancel/i.test(nameOf(item)) ? 1 : 0;
  return lateness(first) - lateness(second);
};
const brief = (value) => JSON.stringify(value)?.replaceAll("x".repeat(5000), "x…").slice(0, 700);

test("no query or mutation fails inside, whatever it is given", async () => {
  const { schema } = app.foyer.graph;
  const fields = ["query", "mutation"].flatMap((kind) =>
    Object.values(schema.getRootType(kind).getFields()).map((field) => ({ kind, field })),
  );
  const plain = (text) => text.toLowerCase().replaceAll("_", "");
  const problems = [];
  let served = 0;
  for (const { kind, field } of fields
    .filter(({ field }) => !/reset/i.test(field.name))
    .sort(destructiveLast(({ field }) => field.name))) {
    const idsFor = (name) => {
      const subject = plain(name === "id" ? field.name : name);
      const named = samples.filter(({ table }) =>
        subject.includes(plain(table.split(/[._]/).at(-1)).replace(/i?e?s$/, "")),
      );
      return (named.length > 0 ? named : samples).map(({ row }) => String(row.id));
    };
    const type = getNamedType(field.type);
    const leaves = isObjectType(type)
      ? Object.values(type.getFields()).filter(
          (own) => isLeafType(getNamedType(own.type)) && !own.args.some((arg) => isNonNullType(arg.type)),
        )
      : [];
    const listed = (format) => (field.args.length > 0 ? `(${field.args.map(format)})` : "");
    const selection = isLeafType(type) ? "" : `{ __typename ${leaves.map(({ name }) => name)} }`;
    const query = `${kind} ${listed((arg) => `$${arg.name}: ${arg.type}`)} { ${field.name}${listed(({ name }) => `${name}: $${name}`)} ${selection} }`;
    const options = await caller();
    for (const variables of fc.sample(valuesFor(field.args, idsFor), sampling)) {
      const { errors = [] } = await app.graphql(query, variables, options);
      if (errors.length === 0) served += 1;
      if (errors.some(({ extensions }) => /INTERNAL/.test(extensions.code)))
        problems.push(
          `${field.name} ${brief(variables)}: ${app.logs.findLast(({ level }) => level === "error")?.err?.message}`,
        );
    }
  }
  expect(problems).toEqual([]);
  // The control: the input is good often enough to get past validation.
  expect(served).toBeGreaterThan((fields.length * sampling.numRuns) / 5);
});

test("every route answers as its OpenAPI description says, and never with a 500", async () => {
  const problems = [];
  let served = 0;
  for (const route of ROUTES.toSorted(destructiveLast(({ method, path }) => `${method} ${path}`))) {
    const { parameters, requestBody } = route.operation;
    const queried = parameters.filter((given) => given.in === "query").map(({ name }) => name);
    const requests = fc
      .constantFrom(...aim(route, samples, app.outside.url).targets)
      .chain(({ url, body: example }) => {
        const withParameter = ([name, text]) => {
          const aimed = new URL(url, app.url);
          aimed.searchParams.set(name, text);
          return { url: aimed.pathname + aimed.search, body: example };
        };
        const withPath = (text) => ({
          url: route.path.replace(/\{\w+\}/g, encodeURIComponent(text.toWellFormed().slice(0, 50) || "-")),
          body: example,
        });
        const withBody =
          example &&
          spoilt(example, requestBody.content["application/json"].schema).map((changed) => ({ url, body: changed }));
        return fc.oneof(
          fc.constant({ url, body: example }),
          awkwardText.map(withPath),
          ...(queried.length > 0
            ? [{ weight: 4, arbitrary: fc.tuple(fc.constantFrom(...queried), awkwardText).map(withParameter) }]
            : []),
          ...(withBody ? [{ weight: 8, arbitrary: withBody }] : []),
        );
      });
    const options = { ...(await caller()), headers: exampleHeaders(route), counts: false, mayCrash: true };
    for (const { url, body } of fc.sample(requests, sampling)) {
      const outcome = await app.rest(route.method, url, { ...options, body, key: randomUUID() }).then(
        ({ status }) => status,
        ({ message }) => message,
      );
      if (outcome < 300) served += 1;
      if (outcome === 500 || typeof outcome === "string")
        problems.push(
          `${route.method} ${brief(url)} ${brief(body)}: ${outcome === 500 ? app.logs.findLast(({ level }) => level === "error")?.err?.message : brief(outcome)}`,
        );
    }
  }
  expect(problems).toEqual([]);
  expect(served).toBeGreaterThan((ROUTES.length * sampling.numRuns) / 10);
});
