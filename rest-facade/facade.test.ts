import { Validator } from "@seriousme/openapi-schema-validator";
import { useApp } from "#test";
import { checkReply } from "../test/support/openapi";

const app = useApp();
let tenant;
beforeAll(async () => {
  tenant = await app.newTenant();
});
const create = (raw, type = "application/json", suffix = "") =>
  app.rest("POST", `/v1/tenants/${tenant.id}/events${suffix}`, {
    token: tenant.token,
    raw,
    headers: { "content-type": type },
  });
const BODY = '{"name":"Café"}';

test.each([
  ["a byte-order mark", Buffer.from(`\ufeff${BODY}`), "application/json"],
  ["UTF-16 with a mark", Buffer.from(`\ufeff${BODY}`, "utf16le"), "application/json"],
  ["a charset parameter", Buffer.from(BODY), "Application/JSON; charset=UTF-8"],
  ["a declared legacy charset", Buffer.from(BODY, "latin1"), "application/json; charset=iso-8859-1"],
  [
    "unknown and null fields",
    '{"name":"Café","slug":null,"__proto__":{"status":"published"},"x":1}',
    "application/json",
  ],
])("a body with %s is read, also at a path with a trailing slash", async (_what, raw, type) => {
  expect(await create(raw, type, "/")).toMatchObject({ status: 201, body: { name: "Café", status: "draft" } });
});

test.each([
  ["broken JSON", '{"name":', "application/json", 400, "not valid JSON"],
  ["a list", "[]", "application/json", 400, "expected object"],
  ["no body", "", "application/json", 400, "name: is required"],
  ["an undeclared legacy charset", Buffer.from(BODY, "latin1"), "application/json", 400, "not valid utf-8"],
  ["33 levels", `{"name":"A","x":${"[".repeat(32)}${"]".repeat(32)}}`, "application/json", 400, "32 levels"],
  ["over 2 MB", `{"name":"${"x".repeat(2 * 1024 * 1024)}"}`, "application/json", 413, "2097152 bytes"],
  ["a form", "name=A", "application/x-www-form-urlencoded", 415, "application/json"],
  ["a type that cannot be read", BODY, "json", 415, "Content-Type"],
])("%s is refused in the contract's dialect", async (_what, raw, type, status, words) => {
  const reply = await create(raw, type);
  expect(reply).toMatchObject({
    status,
    body: { message: expect.stringContaining(words), trace_id: reply.headers.get("x-request-id") },
  });
});

test("a missing right outranks a bad body", async () => {
  const path = `/v1/tenants/${tenant.id}/events`;
  expect((await app.rest("POST", path, { raw: "{" })).body.code).toBe("AUTH_INVALID_TOKEN");
  expect(
    (await app.rest("POST", path, { raw: "{", token: (await app.newMember(tenant, "operator")).token })).body.code,
  ).toBe("AUTH_FORBIDDEN");
  expect((await app.rest("POST", path, { raw: "{", token: (await app.newTenant()).token })).body.code).toBe(
    "TENANT_SCOPE_VIOLATION",
  );
});

test("an unknown route and a broken URL are answered in the dialect too", async () => {
  expect(await app.http("GET", "/v1/sessions/x/nothing?token=secret")).toMatchObject({
    status: 404,
    body: { code: "NOT_FOUND", message: "There is no route GET /v1/sessions/x/nothing" },
  });
  expect((await app.rest("GET", "/v1/events/%E0%A4%A")).status).toBe(400);
});

test("the served document is valid OpenAPI 3.1", async () => {
  const { body } = await app.http("GET", "/api/v1/openapi.json");
  const validator = new Validator();
  expect([await validator.validate(body), validator.version]).toEqual([{ valid: true }, "3.1"]);
  expect(() => validator.resolveRefs()).not.toThrow();
});

test("control: the check of replies against it refuses a wrong status, type or field", () => {
  const headers = new Headers({ "content-type": "application/json" });
  const check = (status, body) => () => checkReply("GET", "/v1/events", { status, headers, body }, { counts: false });
  expect(check(200, { data: [], next_cursor: null })).not.toThrow();
  expect(check(418, {})).toThrow("not documented");
  expect(check(200, { data: [], next_cursor: 1 })).toThrow("next_cursor");
  expect(check(200, { data: [], next_cursor: null, extra: 1 })).toThrow("additional");
});

test("outside demo mode the docs page needs an admin, unless a setting opens it", async () => {
  const status = async (options) => (await app.http("GET", "/api/v1/docs", options)).status;
  const asPassword = { headers: { authorization: `Basic ${btoa(`any:${tenant.token}`)}` } };
  expect([
    await status(),
    await status(await app.newMember(tenant, "staff")),
    await status(tenant),
    await status(asPassword),
  ]).toEqual([401, 403, 200, 200]);
  await app.restart({ FOYER_PUBLIC_DOCS: "on" });
  expect([await status(), (await app.http("GET", "/assets/swagger/swagger-ui.js")).status]).toEqual([200, 200]);
});
