// Tries everything of the first demo tenant's as a stranger and as the other tenant. The graph is left to
// the sweep that the package exports. Routes are found in the OpenAPI document and objects in the database.

import { randomUUID } from "node:crypto";
import { together } from "#test";
import { assertIsolated } from "../../testing";
import { aim, exampleHeaders } from "../support/aim-route";
import { MODULES } from "../support/modules";
import { ROUTES } from "../support/openapi";
import { useSealedDemo } from "../support/sealed-demo";
import { sampleRows, tenantRows } from "../support/tenant-rows";
import { entitiesOfArgument, entitiesOfCollection, rowsAmong } from "./entities";
import { ARGUMENTS, UNTRIED } from "./graph-hints";

const app = useSealedDemo();
/** Rules that are open by design. What they guard is the concern of each domain's own tests. */
const OPEN = /^(Access: )?(anyone|everyone|any user)/;
let rows;
let samples;
let outsiders;

beforeAll(async () => {
  // The demo has no calendar feed.
  for (const [table, create] of [
    ["identity.customers", "createCustomerCalendarFeed(customerId: $id)"],
    ["appointments.resources", "createResourceCalendarFeed(resourceId: $id)"],
  ]) {
    const [{ id }] = await app.sql(`select id from ${table} where tenant_id = $1`, [app.demo.tenantId]);
    await app.data(`mutation ($id: ID!) { ${create} { __typename } }`, { id }, { token: app.demo.ownerToken });
  }
  outsiders = {
    nobody: undefined,
    "a stranger": app.demo.people[0].token,
    "the other tenant": app.demo.otherTenant.ownerToken,
  };
});

/** Eight at a time, since most of a refusal's time goes in waiting for the database. */
function inLanes(items, work) {
  const left = items.values();
  return together(8, async () => {
    for (const item of left) await work(item);
  });
}

const expectTenantUnchanged = async () => expect(await tenantRows(app, app.demo.tenantId)).toEqual(rows);

function checkRoutes(rowsOf) {
  beforeAll(async () => {
    await app.settle();
    rows = await tenantRows(app, app.demo.tenantId);
    samples = sampleRows(rows);
  });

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
  test("the exported sweep finds nothing in the built-in modules", async () => {
    const { tried } = await assertIsolated(app, {
      modules: MODULES.active,
      arguments: ARGUMENTS,
      mayBeUntried: UNTRIED,
      // The many optional ids, which are mostly filters, are always tried on their own entity's rows alone.
      rowsFor: (field, argument, own) =>
        (argument.isRequired ? choose : rowsAmong)(entitiesOfArgument(field, argument), own),
    });
    expect(tried).toEqual(expect.arrayContaining(["Query.order", "Mutation.updateWebhook", "Customer.email"]));
  });
  describe("through REST", () => checkRoutes((entities) => choose(entities, samples)));
}
