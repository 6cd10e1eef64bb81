// Tries everything of the first demo tenant's as a stranger and as the other tenant. It finds routes in the
// OpenAPI document, entities and operations in the schemas, and objects in the database, so it lists none.

import { randomUUID } from "node:crypto";
import { execute, parse } from "graphql";
import { Context } from "#kernel";
import { buildSubgraph, declarationsOf } from "#kernel/graphql";
import { together } from "#test";
import { aim, exampleHeaders } from "../support/aim-route";
import { SUBGRAPHS } from "../support/modules";
import { ROUTES } from "../support/openapi";
import { selectionOf } from "../support/sample-operations";
import { useSealedDemo } from "../support/sealed-demo";
import { sampleRows, tenantRows } from "../support/tenant-rows";
import { entitiesOfCollection, entitiesOfField, entityOfType } from "./entities";

const app = useSealedDemo();
const subgraphs = SUBGRAPHS.map(buildSubgraph);
/** Rules that are open by design. What they guard is the concern of each domain's own tests. */
const OPEN = /^(Access: )?(anyone|everyone|any user)/;
let rows;
let samples;
let outsiders;

beforeAll(async () => {
  // The demo has no calendar feed.
  const [{ id }] = await app.sql("select id from identity.customers where tenant_id = $1", [app.demo.tenantId]);
  const subscribe = "mutation ($id: ID!) { createCustomerCalendarFeed(customerId: $id) { __typename } }";
  await app.data(subscribe, { id }, { token: app.demo.ownerToken });
  await app.settle();
  rows = await tenantRows(app, app.demo.tenantId);
  samples = sampleRows(rows);
  outsiders = {
    nobody: undefined,
    "a stranger": app.demo.people[0].token,
    "the other tenant": app.demo.otherTenant.ownerToken,
  };
});

async function contextOf(token, tenantId = null) {
  const ctx = Context.background(app.foyer.services);
  return ctx.as(await ctx.ports.authenticator.authenticate(ctx, { token: token ?? null, tenantId }));
}

/** Eight at a time, since most of a refusal's time goes in waiting for the database. */
function inLanes(items, work) {
  const left = items.values();
  return together(8, async () => {
    for (const item of left) await work(item);
  });
}

const expectTenantUnchanged = async () => expect(await tenantRows(app, app.demo.tenantId)).toEqual(rows);
const idsOf = (chosen) => [...new Set(chosen.map(({ row }) => String(row.id)))];

function checkEntities(rowsOf) {
  const entities = subgraphs.flatMap(({ name, schema, declared }) =>
    (schema.getType("_Entity")?.getTypes() ?? []).map((served) => [
      name,
      served.name,
      schema,
      declared.getType(served.name),
    ]),
  );

  test.each(entities)(
    "%s shows outsiders no more of a real %s than of a missing one",
    async (_subgraph, typeName, schema, type) => {
      const resolve = async (token, field, ids) => {
        const selection = selectionOf(field).replaceAll("$id", `"${ids[0]}"`);
        const document = parse(
          `query ($all: [_Any!]!) { _entities(representations: $all) { ... on ${typeName} { value: ${selection} } } }`,
        );
        const variableValues = { all: ids.map((id) => ({ __typename: typeName, id })) };
        const { data } = await execute({ schema, document, variableValues, contextValue: await contextOf(token) });
        return data._entities.map((entity) => JSON.stringify(entity?.value ?? null));
      };
      const isOwned = Boolean(declarationsOf(type).access);
      const fields = Object.values(type.getFields()).filter(({ name }) => isOwned || name !== "id");
      const ids = [randomUUID(), ...idsOf(rowsOf(entityOfType(typeName)))];
      const leaks = [];
      for (const field of fields.filter(
        (own) =>
          !(isOwned ? OPEN : /^any user/).test((declarationsOf(own).access ?? declarationsOf(type).access).label),
      )) {
        for (const [who, token] of Object.entries(outsiders)) {
          const [missing, ...real] = await resolve(token, field, ids);
          if (real.some((value) => value !== missing)) leaks.push(`${who} read ${field.name}`);
        }
      }
      expect(leaks).toEqual([]);
      // The control: the samples do include one, which its owner can read. A new entity needs demo data.
      if (isOwned)
        expect(
          (await resolve(app.demo.ownerToken, type.getFields().id, ids)).filter((id) => id !== "null"),
        ).not.toEqual([]);
    },
  );
}

async function checkOperations(rowsOf) {
  const outcome = async (ctx, query, id) => {
    const { data, errors } = await app.foyer.graph.execute(ctx.as(ctx.actor), { query, variables: { id } });
    return errors?.[0].extensions.code ?? JSON.stringify(data);
  };
  const [nobody, stranger, rival] = await Promise.all(Object.values(outsiders).map((token) => contextOf(token)));
  const intruder = await contextOf(app.demo.otherTenant.ownerToken, app.demo.tenantId);
  const problems = [];
  for (const kind of ["query", "mutation"]) {
    for (const field of subgraphs.flatMap(({ declared }) =>
      Object.values(declared.getRootType(kind)?.getFields() ?? {}),
    )) {
      const { label } = declarationsOf(field).access;
      if (OPEN.test(label)) continue;
      const takesId = selectionOf(field).includes("$id");
      const query = `${kind} ${takesId ? "($id: ID!)" : ""} { ${selectionOf(field)} }`;
      const expected = [
        [nobody, /UNAUTHENTICATED/],
        ...(label.startsWith("the buyer")
          ? []
          : [
              [stranger, /FORBIDDEN/],
              [intruder, /TENANT_SCOPE_VIOLATION|FORBIDDEN/],
            ]),
      ];
      for (const [ctx, code] of expected) {
        const got = await outcome(ctx, query, randomUUID());
        if (!code.test(got)) problems.push(`${field.name} gave ${got}, not ${code}`);
      }
      for (const ctx of takesId ? [rival, ...(label.startsWith("the buyer") ? [stranger] : [])] : []) {
        const missing = await outcome(ctx, query, randomUUID());
        await inLanes(idsOf(rowsOf(entitiesOfField(field))), async (id) => {
          if ((await outcome(ctx, query, id)) !== missing) problems.push(`${field.name} knows ${id}`);
        });
      }
    }
  }
  expect(problems).toEqual([]);
  await expectTenantUnchanged();
}

function checkRoutes(rowsOf) {
  const aimed = (route) =>
    aim(route, samples, app.outside.url, (collection) => rowsOf(entitiesOfCollection(collection)));
  const REFUSED = [401, 403, 404];
  /** Even the owner is refused without a signature, so a signed route's control is in its domain's own tests. */
  const isSigned = ({ operation }) => operation.parameters.some(({ name }) => /signature/i.test(name));

  const send = (route, { url, body }, token, tenant) =>
    app.rest(route.method, url, {
      body,
      token,
      tenant,
      headers: exampleHeaders(route),
      key: randomUUID(),
      counts: false,
    });

  test("no closed route serves an outsider, none shows a private id, and nothing changes", async () => {
    const problems = [];
    const toControl = [];
    const ownIds = [...rows.values()]
      .flat()
      .map((row) => row.id)
      .filter((id) => typeof id === "string" && id.length === 36);
    for (const route of ROUTES.filter(({ operation }) => !OPEN.test(operation.description))) {
      const { addressed, targets } = aimed(route);
      const served = [];
      await inLanes(targets, async (target) => {
        for (const [who, token] of Object.entries(outsiders)) {
          // With no object named, the route is tried on the tenant by header.
          const { status } = await send(route, target, token, addressed ? undefined : app.demo.tenantId);
          if (!REFUSED.includes(status)) served.push({ who, target, status });
        }
      });
      if (!addressed && route.method === "GET") {
        const shown = (await send(route, targets[0], app.demo.otherTenant.ownerToken)).bytes.toString();
        if (ownIds.some((id) => shown.includes(id)))
          problems.push(`GET ${route.path} lists the tenant's rows to the other tenant`);
      }
      toControl.push({ route, targets, served });
    }
    await expectTenantUnchanged();

    // The control comes last, and deletions last of all, because the owner's requests do take effect.
    const lateness = ({ route }) =>
      route.path.endsWith("/reset") ? 2000 : route.method === "DELETE" ? 1000 - route.path.length : 0;
    for (const { route, targets, served } of toControl.sort((first, second) => lateness(first) - lateness(second))) {
      const hits = async (target) => !REFUSED.includes((await send(route, target, app.demo.ownerToken)).status);
      for (const { who, target, status } of served)
        if (await hits(target)) problems.push(`${who} got ${status} from ${route.method} ${target.url}`);
      let reached = isSigned(route);
      for (const target of targets) reached ||= await hits(target);
      if (!reached)
        problems.push(`${route.method} ${route.path} reached no object even for the owner; it needs demo data`);
    }
    expect(problems).toEqual([]);
  });

  test("open routes answer outsiders without crashing, and show no credential or address", async () => {
    const secrets = [...rows.values()].flat().flatMap((row) =>
      Object.entries(row)
        .filter(([name, value]) => /qr_code|secret|sealed|_hash|buyer_email/.test(name) && value)
        .map(([, value]) => value),
    );
    expect(secrets.length).toBeGreaterThan(0);
    for (const route of ROUTES.filter(
      ({ operation }) => OPEN.test(operation.description) && !/logout/.test(operation.operationId.toLowerCase()),
    )) {
      for (const target of aimed(route).targets) {
        for (const token of Object.values(outsiders)) {
          const shown = (await send(route, target, token)).bytes.toString();
          expect([target.url, secrets.filter((secret) => shown.includes(secret))]).toEqual([target.url, []]);
        }
      }
    }
  });
}

/** Declares the tests. `choose(entities, samples)` gives the sample rows to try where an id names one of the entities. */
export function checkIsolation(choose) {
  const rowsOf = (entities) => choose(entities, samples);
  describe("through _entities", () => checkEntities(rowsOf));
  test("every closed operation refuses outsiders, and tells another tenant's id from a missing one in no way", () =>
    checkOperations(rowsOf));
  describe("through REST", () => checkRoutes(rowsOf));
}
