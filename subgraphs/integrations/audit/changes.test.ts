import { randomUUID } from "node:crypto";
import { DAY } from "#kernel";
import { Show, useApp } from "#test";
import { openHotel } from "../../../test/support/hotel";

const app = useApp();
const HOOK = { url: "https://pms.example/", events: ["order.changed"], active: false };
const VALUE = `{ __typename text ... on AuditMoney { money { amount currency } } ... on AuditNumber { number }
  ... on AuditFlag { flag } ... on AuditDate { date } ... on AuditInstant { instant } ... on AuditList { items } }`;
let tenant;

beforeEach(async () => {
  tenant = await app.newTenant();
});

const run = async (query, variables, caller = tenant) => Object.values(await app.data(query, variables, caller))[0];

/** The entries about a thing, oldest first, each with its changes to that thing and their fields by name. */
async function historyOf(subject, reader = tenant, filter = {}) {
  const query = `query ($subject: AuditSubjectFilter, $filter: AuditEntryFilter) { auditEntries(filter: $filter, first: 10) {
    nodes { operation outcome path userId userEmail user { id name } tokenId tokenKind tokenName changes(subject: $subject, first: 10) {
      nodes { action subject { type id label } fields { name hidden before ${VALUE} after ${VALUE} } } } } } }`;
  const { nodes } = await run(query, { subject, filter: { subject, ...filter } }, reader);
  const byName = (fields) => Object.fromEntries(fields.map(({ name, ...field }) => [name, field]));
  return nodes.toReversed().map(({ changes, ...entry }) => ({
    ...entry,
    changes: changes.nodes.map((change) => ({ ...change, fields: byName(change.fields) })),
  }));
}
const text = (value) => ({ __typename: "AuditText", text: value });
const HIDDEN = { hidden: true, before: null, after: null };

const addWebhook = (input = HOOK) =>
  run("mutation ($input: CreateWebhookInput!) { createWebhook(input: $input) { secret webhook { id number } } }", {
    input,
  });
const changeWebhook = (id, input, caller) =>
  run(
    "mutation ($id: ID!, $input: UpdateWebhookInput!) { updateWebhook(id: $id, input: $input) { id } }",
    { id, input },
    caller,
  );

describe("who changed this", () => {
  test("webhook: the person, the token and each field, by GraphQL and by REST, even after it is gone", async () => {
    const { webhook } = await addWebhook();
    const admin = await app.newMember(tenant, "admin");
    await run('mutation { updateViewer(input: { name: "Ayu" }) { id } }', {}, admin);
    const script = await app.newAccessToken(admin, ["webhooks.manage"], { name: "Deploy script" });
    await changeWebhook(
      webhook.id,
      { url: "https://crm.example/", events: ["order.changed", "reservation.created"] },
      admin,
    );
    await app.ok("PATCH", `/api/v1/webhooks/${webhook.number}`, { token: script.token, body: { description: "CRM" } });
    await app.ok("DELETE", `/api/v1/webhooks/${webhook.number}`, tenant);
    await addWebhook();

    const [made, moved, described, removed, ...others] = await historyOf({ id: webhook.id });
    expect(others).toEqual([]);
    expect(made).toMatchObject({
      userEmail: tenant.email,
      changes: [{ action: "CREATED", fields: { active: { before: null, after: { flag: false } } } }],
    });
    expect(moved).toMatchObject({
      user: { id: admin.id, name: "Ayu" },
      userEmail: admin.email,
      tokenKind: "SIGN_IN",
      tokenName: null,
    });
    expect(moved.changes).toEqual([
      {
        action: "UPDATED",
        subject: { type: "Webhook", id: webhook.id, label: "https://crm.example/" },
        fields: {
          url: { hidden: false, before: text(HOOK.url), after: text("https://crm.example/") },
          events: {
            hidden: false,
            before: { __typename: "AuditList", text: "order.changed", items: ["order.changed"] },
            after: expect.objectContaining({ items: ["order.changed", "reservation.created"] }),
          },
        },
      },
    ]);
    expect(described).toMatchObject({
      path: `/api/v1/webhooks/${webhook.number}`,
      userId: admin.id,
      tokenId: script.id,
      tokenKind: "ACCESS_TOKEN",
      tokenName: "Deploy script",
      changes: [{ fields: { description: { before: null, after: text("CRM") } } }],
    });
    expect(removed.changes).toMatchObject([
      { action: "DELETED", fields: { description: { before: text("CRM"), after: null } } },
    ]);

    const operations = async (filter) =>
      (await historyOf({ id: webhook.id }, tenant, filter)).map(({ operation }) => operation);
    expect(await operations({ userId: admin.id })).toEqual(["updateWebhook", "updateWebhook"]);
    expect(await operations({ tokenId: script.id })).toEqual(["updateWebhook"]);
    expect(await operations({ since: app.clock.in(1) })).toEqual([]);
    expect(await historyOf({ type: "Webhook" })).toHaveLength(5);

    await run("mutation { deleteMyAccount }", {}, admin);
    expect((await historyOf({ id: webhook.id }))[2]).toMatchObject({
      user: { id: admin.id, name: null },
      userEmail: admin.email,
      tokenName: "Deploy script",
    });
  });

  test("rate: by its room type and date, with money, though the rates were set in one statement", async () => {
    const hotel = await openHotel(app);
    const { id } = await hotel.graph("query ($id: ID!) { hotelRoomType(id: $id) { id } }", {
      id: hotel.types.superior,
    });
    const range = { roomTypeId: id, ratePlanId: hotel.plans.flex, from: hotel.day(1), to: hotel.day(3) };
    const set = "mutation ($input: HotelRateRangeInput!) { setHotelRateRange(input: $input) { __typename } }";
    await hotel.graph(set, { input: { ...range, amount: "900000" } });
    await hotel.graph(set, { input: { ...range, from: hotel.day(3), amount: "950000", minLos: 2 } });

    const onDay = (day) => historyOf({ id, type: "HotelRate", label: hotel.day(day) }, hotel.tenant);
    const [only, ...others] = await onDay(2);
    expect([only.changes[0].fields.date.after.date, others]).toEqual([hotel.day(2), []]);
    expect((await onDay(3))[1].changes).toMatchObject([
      {
        action: "UPDATED",
        fields: {
          amount: { before: { money: { amount: 900_000, currency: "IDR" } }, after: { text: "950000 IDR" } },
          minLos: { after: { number: 2 } },
        },
      },
    ]);
  });

  test("member: by the membership or the user, also when they leave one of several tenants", async () => {
    const member = await app.newMember(tenant, "staff");
    await app.newMember(tenant, "manager", member);
    await app.newMember(await app.newTenant(), "staff", member);
    await run("mutation ($id: ID!) { leaveTenant(tenantId: $id) }", tenant, member);
    const history = await historyOf({ id: member.membershipId });
    expect(history).toMatchObject([
      { userEmail: tenant.email, changes: [{ action: "CREATED" }] },
      { changes: [{ fields: { role: { before: text("staff"), after: text("manager") } } }] },
      { operation: "leaveTenant", userId: member.id, changes: [{ action: "DELETED" }] },
    ]);
    expect(await historyOf({ id: member.id, type: "Member" })).toEqual(history);
  });

  test("member: named by the address that the tenant typed, and not by a later one", async () => {
    const member = await app.newMember(tenant, "staff");
    await app.sql("update identity.users set email = 'elsewhere@example.com' where id = $1", [member.id]);
    await run("mutation ($id: ID!) { removeMember(id: $id) }", { id: member.membershipId });
    const history = await historyOf({ id: member.membershipId });
    expect(history.map(({ changes }) => changes[0].subject.label)).toEqual([member.email, member.email]);
  });

  test("booking: with the parts of a nested field, and by the item of an atomic bulk request", async () => {
    const hotel = await openHotel(app);
    const stay = await hotel.book(1, 3);
    const { id } = await hotel.graph("query ($id: ID!) { hotelReservation(id: $id) { id } }", stay);
    const patch = (body) => ({ method: "PATCH", path: `/api/v1/reservations/${stay.id}`, body });
    const requests = [patch({ rooms: [{ ...hotel.room(), adults: 1 }] }), patch({ notes: "Late arrival" })];
    await hotel.ok("POST", "/bulk?atomic=true", requests);
    await hotel.rest("POST", "/bulk?atomic=true", [patch({ notes: "Undone" }), patch({ check_in: "never" })]);

    const [, fewer, noted, ...others] = await historyOf({ id, type: "HotelReservation" }, hotel.tenant);
    expect(others).toEqual([]);
    expect(fewer.changes.map(({ fields }) => fields)).toMatchObject([
      { "rooms.0.adults": { before: { number: 2 }, after: { number: 1 } } },
    ]);
    expect(noted.changes.map(({ fields }) => fields)).toEqual([
      { notes: { hidden: false, before: null, after: text("Late arrival") } },
    ]);
  });

  test("order: a refund's transactions share one entry, and a repeat of its key changes nothing", async () => {
    const show = await Show.create(app, { tenant });
    const order = await show.buy([1]);
    for (const _try of [1, 2]) await show.refund(order, {}, "same key");
    const [refunded, ...others] = await historyOf({ id: order.id });
    expect(others).toEqual([]);
    expect(refunded).toMatchObject({ operation: "refundOrder", outcome: "SUCCEEDED" });
    const last = (type, field) =>
      refunded.changes.findLast(({ subject, fields }) => subject.type === type && fields[field]).fields[field];
    expect(last("Order", "status")).toMatchObject({ before: text("paid"), after: text("refunded") });
    expect(last("Refund", "status").after).toEqual(text("succeeded"));
    expect(last("OrderLine", "cancelledAt").after.instant).toBe(app.clock.in(0));
    expect(await historyOf(undefined, tenant, { operation: "refundOrder" })).toHaveLength(2);
  });
});

describe("the log keeps to what its reader may know", () => {
  test("a secret is said to have changed, and is never stored", async () => {
    const { webhook, secret } = await addWebhook();
    await changeWebhook(webhook.id, { secret: "another made-up secret" });
    const { token } = await app.newAccessToken(tenant, ["orders.read"]);
    const show = await Show.create(app, { tenant });
    await show.configureProvider({ provider: "MOCK_GATEWAY", webhookSecret: "a made-up gateway secret" });
    const hold = await app.ok("POST", `/v1/sessions/${show.sessionId}/holds`, {
      token: tenant.token,
      body: { seats: [{ sector: "Stalls", row: "A", number: 1 }] },
    });
    const buyer = { name: "Ana", email: "ana@example.com", document: "529.982.247-25" };
    const order = await app.ok("POST", "/v1/orders", {
      token: tenant.token,
      key: randomUUID(),
      body: { hold_id: hold.id, buyer },
    });
    await show.pay(order, "tok_visa", randomUUID());
    const [{ qr_code: qrCode }] = await app.sql("select qr_code from events.tickets where order_id = $1", [order.id]);
    await show.refund(order);

    expect((await historyOf({ id: webhook.id }))[1].changes[0].fields).toEqual({ secret: HIDDEN });
    const stored = JSON.stringify(
      await app.sql("select * from integrations.audit_changes where tenant_id = $1", [tenant.id]),
    );
    const [{ sealed_secret: sealed }] = await app.sql("select sealed_secret from integrations.webhooks where id = $1", [
      webhook.id,
    ]);
    for (const kept of [secret, sealed, token, "made-up", hold.id, buyer.document, qrCode])
      expect(stored).not.toContain(kept);
    expect(stored).not.toMatch(/"v1\.|[0-9a-f]{64}/);
  });

  test("values, labels and the caller's names need the scopes that reading them takes", async () => {
    const { webhook } = await addWebhook();
    const auditor = await app.newAccessToken(tenant, ["audit.read"]);
    const [{ changes, ...entry }] = await historyOf({ id: webhook.id }, auditor);
    expect(entry).toMatchObject({ userEmail: null, tokenName: null, tokenKind: "ACCESS_TOKEN" });
    expect(changes).toEqual([
      {
        action: "CREATED",
        subject: { type: "Webhook", id: webhook.id, label: null },
        fields: { active: HIDDEN, events: HIDDEN, secret: HIDDEN, url: HIDDEN },
      },
    ]);
    expect(await historyOf({ label: HOOK.url }, auditor)).toEqual([]);
    expect(
      await historyOf({ label: HOOK.url }, await app.newAccessToken(tenant, ["audit.read", "webhooks.manage"])),
    ).toHaveLength(1);
    expect(await historyOf({ id: webhook.id }, await app.newTenant())).toEqual([]);
    expect(await app.errorCode('{ auditEntries(filter: { subject: { id: "12" } }) { totalCount } }', {}, tenant)).toBe(
      "BAD_USER_INPUT",
    );
  });

  test("buyers leave no changes, and nor do staff who buy from another tenant", async () => {
    const show = await Show.create(app);
    const count = async () => (await app.sql("select from integrations.audit_changes")).length;
    const before = await count();
    await show.buy([1]);
    const checkout =
      'mutation ($input: CheckoutInput!) { checkout(input: $input, idempotencyKey: "k") { accessToken } }';
    const input = {
      lines: [{ seat: { sessionId: show.sessionId, quantity: 1 } }],
      buyer: { name: "Ana", email: "ana@example.com" },
    };
    await run(checkout, { input });
    expect(await historyOf()).toMatchObject([{ operation: "checkout", changes: [] }]);
    expect(await count()).toBe(before);
  });

  test("someone who has not accepted is named by the address that the tenant typed", async () => {
    const member = await app.newMember(tenant, "admin");
    await app.sql("update identity.users set email = 'moved@example.com' where id = $1", [member.id]);
    await changeWebhook((await addWebhook()).webhook.id, { description: "Mine" }, member);
    await run("mutation ($id: ID!) { leaveTenant(tenantId: $id) }", tenant, member);
    const entries = await historyOf(undefined, tenant, { userId: member.id });
    expect(entries.map(({ userEmail }) => userEmail)).toEqual([member.email, null]);
  });

  test("a tenant finds what a platform admin changed without naming it, but not their address", async () => {
    const { id } = await app.newAccessToken(tenant, ["orders.read"]);
    const admin = await app.newUser(undefined, { platformAdmin: true });
    await run("mutation ($id: ID!) { revokeAccessToken(id: $id) { id } }", { id }, admin);
    const revoked = { userId: admin.id, changes: [{ fields: { revokedAt: { after: { instant: app.clock.in(0) } } } }] };
    expect((await historyOf({ id }))[1]).toMatchObject({ ...revoked, userEmail: null });
    expect(await historyOf({ id }, admin)).toMatchObject([{ ...revoked, userEmail: admin.email }]);
  });
});

test("a write is undone if its change cannot be logged", async () => {
  await app.sql("alter table integrations.audit_changes add constraint full_up check (false) not valid");
  const reply = await app.rest("POST", "/api/v1/webhooks", { token: tenant.token, body: HOOK, mayCrash: true });
  await app.sql("alter table integrations.audit_changes drop constraint full_up");
  expect([reply.status, (await app.ok("GET", "/api/v1/webhooks", tenant)).data]).toEqual([500, []]);
  expect(await historyOf()).toMatchObject([{ outcome: "FAILED", changes: [] }]);
});

test("changes are pruned with their entries", async () => {
  const { webhook } = await addWebhook();
  app.clock.advance(91 * DAY);
  await app.runSchedule("prune-audit-log");
  expect(await app.sql("select from integrations.audit_changes where subject_id = $1", [webhook.id])).toEqual([]);
});
