import { randomUUID } from "node:crypto";
import { DAY, HOUR, MINUTE } from "#kernel";
import { tally, together, useApp } from "#test";

const app = useApp();
const SIGN_IN =
  "mutation ($email: String!, $code: String!) { signInWithCode(email: $email, code: $code) { accessToken refreshToken } }";
const REFRESH = "mutation ($refreshToken: String!) { refreshSignIn(refreshToken: $refreshToken) { accessToken } }";
const me = (token) => app.rest("GET", "/v1/me", { token });

async function requestCode(email = `${randomUUID()}@example.com`) {
  app.clock.advance(1);
  await app.data("mutation ($email: String!) { requestSignInCode(email: $email) }", { email: email.toUpperCase() });
  const code = (await app.mailTo(email)).at(-1).text.match(/\d{6}/)[0];
  return { email, code, wrong: { email, code: code === "000000" ? "000001" : "000000" } };
}

test("a code signs its address in once, as the member who was invited under it", async () => {
  const tenant = await app.newTenant();
  const sent = await requestCode(tenant.email);
  const tries = await together(3, () => app.graphql(SIGN_IN, sent));
  expect(tally(tries.map(({ errors }) => errors?.[0].extensions.code ?? "ok"))).toEqual({ ok: 1, UNAUTHENTICATED: 2 });
  const { accessToken } = tries.find(({ data }) => data).data.signInWithCode;
  expect((await me(accessToken)).body).toMatchObject({
    email: tenant.email,
    tenant_id: tenant.id,
    role: "organizer_admin",
  });
  expect(JSON.stringify(await app.sql("select subject, sealed_text from integrations.emails"))).not.toContain(
    sent.code,
  );
});

test.each([
  [4, undefined],
  [5, "UNAUTHENTICATED"],
])("after %i wrong tries at once, the right code gives %s", async (count, code) => {
  const sent = await requestCode();
  await together(count, () => app.graphql(SIGN_IN, sent.wrong));
  expect(await app.errorCode(SIGN_IN, sent)).toBe(code);
});

test("a code lasts ten minutes", async () => {
  const sent = await requestCode();
  app.clock.advance(10 * MINUTE);
  expect(await app.errorCode(SIGN_IN, sent)).toBe("UNAUTHENTICATED");
});

test("an access token lasts an hour, and its refresh token thirty days", async () => {
  const tokens = (await app.data(SIGN_IN, await requestCode())).signInWithCode;
  app.clock.advance(HOUR);
  expect(await me(tokens.accessToken)).toMatchObject({ status: 401, body: { code: "AUTH_INVALID_TOKEN" } });
  expect((await me((await app.data(REFRESH, tokens)).refreshSignIn.accessToken)).body).toMatchObject({
    role: "buyer",
    tenant_id: null,
  });
  app.clock.advance(30 * DAY - HOUR);
  expect(await app.errorCode(REFRESH, tokens)).toBe("UNAUTHENTICATED");
});

test("signing out ends both tokens", async () => {
  const tokens = (await app.data(SIGN_IN, await requestCode())).signInWithCode;
  const options = { token: tokens.accessToken };
  expect(await app.data(`mutation { updateViewer(input: { name: " Zoë " }) { name } signOut }`, {}, options)).toEqual({
    updateViewer: { name: "Zoë" },
    signOut: true,
  });
  expect((await me(tokens.accessToken)).status).toBe(401);
  expect(await app.errorCode(REFRESH, tokens)).toBe("UNAUTHENTICATED");
});

test("a token that was altered, or is unsigned, is refused", async () => {
  const [header, payload, signature] = (await app.newUser()).token.split(".");
  const none = Buffer.from('{"alg":"none"}').toString("base64url");
  const [, otherPayload] = (await app.newUser()).token.split(".");
  for (const token of [`${header}.${otherPayload}.${signature}`, `${none}.${payload}.`, "junk", "hms_pat_test_x"]) {
    expect((await me(token)).status).toBe(401);
  }
});
