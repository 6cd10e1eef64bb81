import { Show, useApp } from "#test";
import { lockers } from "../../test/support/lockers";
import { verifyData } from "../commands/verify-data";
import { readConfig } from "../settings/config";
import { unknownSettings } from "../settings/unknown-settings";

const ASSIGN = `mutation ($orderId: String!, $number: String!) {
  assignLocker(orderId: $orderId, number: $number) { id label order { id status } } }`;
const OFFERED = "{ accessScopes { name } webhookEventTypes { name } emailKinds { name } }";
const MINT = `mutation { createAccessToken(input: { name: "Desk", scopes: ["lockers.manage"] }) { secret } }`;

const plain = useApp();
const offeredBy = async (app, tenant) =>
  Object.values(await app.data(OFFERED, {}, tenant))
    .flat()
    .map(({ name }) => name)
    .filter((name) => name.startsWith("locker"));

describe.each([
  ["a subgraph of its own", undefined],
  ["the subgraph that owns the type that it extends", "commerce"],
])("a module in %s", (_where, subgraph) => {
  const modules = [{ ...lockers, subgraph }];
  const app = useApp({ modules, env: { FOYER_LOCKER_PREFIX: "B" } });
  let tenant;
  let orderId;
  let locker;

  beforeAll(async () => {
    tenant = await app.newTenant();
    await (await Show.create(app, { tenant })).buy([1]);
    orderId = (await app.data("{ orders { nodes { id } } }", {}, tenant)).orders.nodes[0].id;
    const desk = await app.newAccessToken(tenant, ["lockers.manage", "orders.read"]);
    locker = (await app.data(ASSIGN, { orderId, number: "7" }, desk)).assignLocker;
  });

  test("reads its setting, links to an order, and adds a field to it", async () => {
    expect(locker).toMatchObject({ label: "B7", order: { id: orderId, status: "PAID" } });
    const { orders } = await app.data("{ orders { nodes { status locker { label } } } }", {}, tenant);
    expect(orders.nodes).toEqual([{ status: "PAID", locker: { label: "B7" } }]);
  });

  test("its link opens no order that the caller may not see", async () => {
    const { data } = await app.graphql(ASSIGN, { orderId, number: "1" }, await app.newTenant());
    expect(data.assignLocker).toMatchObject({ label: "B1", order: null });
    await app.sql("delete from lockers.lockers where label = 'B1'");
  });

  test("its constraint, job, e-mail, topic and table are all known", async () => {
    const { errors } = await app.graphql(ASSIGN, { orderId, number: "7" }, tenant);
    expect(errors[0].extensions.code).toBe("LOCKER_TAKEN");
    expect((await app.mailTo("desk@example.com")).map(({ subject }) => subject)).toContain("Locker B7");
    await app.foyer.services.feed.wake();
    const { recentActivity } = await app.data(
      `{ recentActivity(types: ["locker.assigned"]) { nodes { summary } } }`,
      {},
      tenant,
    );
    expect(recentActivity.nodes).toEqual([{ summary: "Locker assigned" }]);
    const changes = await app.sql(
      "select from integrations.audit_changes where tenant_id = $1 and subject_type = 'Locker'",
      [tenant.id],
    );
    expect(changes).toHaveLength(1);
    const findings = await verifyData(readConfig({ DATABASE_URL: app.databaseUrl }, false, modules));
    expect(findings).toContainEqual(expect.objectContaining({ rule: "an order has one locker", violations: 0 }));
  });

  test("its scope is offered, and is needed to give the role that can use it", async () => {
    expect(await offeredBy(app, tenant)).toEqual(["lockers.manage", "locker.assigned", "locker_ready"]);
    const { errors } = await app.graphql(
      `mutation { setMember(input: { email: "new@example.com", role: STAFF }) { id } }`,
      {},
      await app.newAccessToken(tenant, ["members.manage"]),
    );
    expect(errors[0].message).toContain("lockers.manage");
  });

  test("another Foyer in the process has none of it", async () => {
    const owner = await plain.newTenant();
    expect(await offeredBy(plain, owner)).toEqual([]);
    expect((await plain.graphql(MINT, {}, owner)).errors[0].message).toMatch(
      /^input.scopes.0: must be one of \*, accounting/,
    );
    expect((await plain.graphql(ASSIGN, { orderId, number: "2" }, owner)).errors[0].message).toContain(
      "Cannot query field",
    );
  });
});

test("a module's setting is refused and suggested as any other", () => {
  expect(() => readConfig({ FOYER_LOCKER_DAYS: "99" }, false, [{ ...lockers, resolvers: [] }])).toThrow(
    new Error("FOYER_LOCKER_DAYS must be a whole number from 1 to 30"),
  );
  expect(unknownSettings({ FOYER_LOCKER_DAYS: "3", FOYER_LOKER_DAYS: "3" }, [lockers])).toEqual([
    "FOYER_LOKER_DAYS is not a setting and is ignored; did you mean FOYER_LOCKER_DAYS?",
  ]);
});
