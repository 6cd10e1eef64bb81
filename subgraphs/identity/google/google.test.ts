import { DAY, HOUR } from "#kernel";
import { together, until, useApp } from "#test";
import { GoogleStandIn, newSigningKey } from "../../../test/support/google-stand-in";

const google = new GoogleStandIn();
const app = useApp(async () => ({ env: await google.start() }));
afterAll(() => google.close());

const present = (id_token) => app.rest("POST", "/api/v1/auth/google", { body: { id_token } });
const signIn = async (claims, key) => present(await google.idToken(app.clock.now(), claims, key));
const me = (token) => app.rest("GET", "/api/v1/users/me", { token });
const refresh = (refresh_token, token) => app.rest("POST", "/api/v1/auth/refresh", { body: { refresh_token }, token });

test("an app may send idToken and refreshToken", async () => {
  const body = { idToken: await google.idToken(app.clock.now(), { sub: "1000", email: "camel@example.com" }) };
  const { refresh_token: refreshToken } = await app.ok("POST", "/api/v1/auth/google", { body });
  const { access_token } = await app.ok("POST", "/api/v1/auth/refresh", { body: { refreshToken } });
  expect((await me(access_token)).status).toBe(200);
});

test("a user is known by subject, whatever becomes of the address, also when first sign-ins overlap", async () => {
  const first = await together(4, () => signIn({ sub: "1001", email: "Putri@Example.com" }));
  const { user, access_token } = first[0].body;
  expect(user).toEqual({
    id: expect.any(String),
    name: "Putri Anjani",
    email: "putri@example.com",
    avatar: "https://pictures.example/putri.jpg",
    created_at: app.clock.in(0),
  });
  const later = await signIn({ sub: "1001", email: "moved@example.com", iss: "accounts.google.com" });
  expect([...first, later].map(({ body }) => body.user.id)).toEqual(Array(5).fill(user.id));
  expect((await me(access_token)).body).toMatchObject(user);
});

const isProved = async ({ access_token: token }) =>
  (await app.data("{ viewer { user { emailVerified } } }", {}, { token })).viewer.user.emailVerified;
const withCode = async (claims, code) =>
  app.rest("POST", "/api/v1/auth/google", { body: { id_token: await google.idToken(app.clock.now(), claims), code } });
const lastCode = async (email) => /\b\d{6}\b/.exec((await app.mailTo(email)).at(-1).text)[0];
const requestCode = (email) => app.data("mutation ($email: String!) { requestSignInCode(email: $email) }", { email });
const PROOF_REQUIRED = { status: 401, body: { error: { code: "EMAIL_PROOF_REQUIRED" } } };

test("a verified Gmail or Workspace address joins its user at once, and an unverified one never", async () => {
  for (const claims of [{ email: "ketut@gmail.com" }, { email: "ketut@firm.example", hd: "firm.example" }]) {
    const existing = await app.newUser(claims.email);
    const claimed = (await signIn({ ...claims, email_verified: false })).body;
    expect([claimed.user.id === existing.id, await isProved(claimed)]).toEqual([false, false]);
    expect((await signIn(claims)).body.user.id).toBe(existing.id);
  }
});

test("an address that Google does not host joins its user only after an e-mailed code", async () => {
  const owner = await app.newUser("owner@gmail.com.example");
  const claims = { sub: "2002", email: owner.email };
  expect(await signIn(claims)).toMatchObject(PROOF_REQUIRED);
  // The owner's own sign-in must not complete a link that somebody else began.
  const own = "mutation ($email: String!, $code: String!) { signInWithCode(email: $email, code: $code) { expiresAt } }";
  const spent = await lastCode(owner.email);
  await app.data(own, { email: owner.email, code: spent });
  expect(await withCode(claims, spent)).toMatchObject(PROOF_REQUIRED);
  app.clock.advance(1000);
  expect(await signIn(claims)).toMatchObject(PROOF_REQUIRED);

  expect((await withCode(claims, await lastCode(owner.email))).body.user.id).toBe(owner.id);
  expect((await signIn(claims)).body.user.id).toBe(owner.id);
  expect(await signIn({ email: owner.email })).toMatchObject(PROOF_REQUIRED);
});

test("five wrong guesses use the code up", async () => {
  const { email } = await app.newUser();
  await signIn({ email });
  for (let guess = 0; guess < 5; guess += 1) expect(await withCode({ email }, "wrong")).toMatchObject(PROOF_REQUIRED);
  expect(await withCode({ email }, await lastCode(email))).toMatchObject(PROOF_REQUIRED);
});

test("such an address of a new user is unproved until a code proves it, and never merges two users", async () => {
  const [alone, overtaken] = ["alone", "overtaken"].map((sub) => ({ sub, email: `${sub}@example.com` }));
  const first = (await signIn(alone)).body;
  expect(await isProved(first)).toBe(false);
  await requestCode(alone.email);
  const second = (await withCode(alone, await lastCode(alone.email))).body;
  expect([second.user.id, await isProved(second)]).toEqual([first.user.id, true]);

  const { user } = (await signIn(overtaken)).body;
  await app.newUser(overtaken.email);
  await requestCode(overtaken.email);
  expect((await withCode(overtaken, await lastCode(overtaken.email))).body.error.details.reason).toBe("EMAIL_TAKEN");
  const later = (await signIn(overtaken)).body;
  expect([later.user.id, await isProved(later)]).toEqual([user.id, false]);
});

test("text that is no token gets 400, and a token that is not Google's for this app gets 401", async () => {
  expect(await present("nonsense")).toMatchObject({
    status: 400,
    body: { error: { code: "VALIDATION_ERROR", details: { fields: [{ field: "id_token" }] } } },
  });
  const unsigned = (await google.idToken(app.clock.now())).replace(
    /^[^.]+(\.[^.]+\.).*/,
    `${Buffer.from('{"alg":"none"}').toString("base64url")}$1`,
  );
  const replies = [
    await signIn({ aud: "someone-else" }),
    await signIn({ iss: "https://accounts.example" }),
    await signIn({ exp: app.clock.now().getTime() / 1000 }),
    await signIn({}, { ...newSigningKey(), kid: google.key.kid }),
    await present(unsigned),
  ];
  expect(replies.map(({ status, body }) => [status, body.error.code])).toEqual(Array(5).fill([401, "UNAUTHORIZED"]));
});

test("a rotated key is picked up, and the retired one stops working", async () => {
  const retired = google.key;
  google.key = newSigningKey();
  await until(async () => (await signIn()).status === 200, "the new key to be fetched");
  expect((await signIn({}, retired)).status).toBe(401);
});

test("access lasts an hour and refresh 30 days, and logout ends both", async () => {
  const [kept, ended] = [(await signIn()).body, (await signIn()).body];
  expect(await app.rest("POST", "/api/v1/auth/logout", { token: ended.access_token })).toMatchObject({
    status: 200,
    body: undefined,
  });
  expect([(await me(ended.access_token)).status, (await refresh(ended.refresh_token)).status]).toEqual([401, 401]);

  app.clock.advance(HOUR);
  expect((await me(kept.access_token)).status).toBe(401);
  // An app sends its stale token along with the refresh.
  const { body: renewed } = await refresh(kept.refresh_token, kept.access_token);
  expect((await me(renewed.access_token)).status).toBe(200);
  app.clock.advance(30 * DAY - HOUR);
  expect((await refresh(kept.refresh_token)).status).toBe(401);
});

test("a long token that is no refresh token is 401, as a short one is", async () => {
  const { access_token } = (await signIn()).body;
  expect([(await refresh(access_token)).status, (await refresh("stale")).status]).toEqual([401, 401]);
});

test("with no client id set, nobody signs in", async () => {
  await app.restart({ FOYER_GOOGLE_CLIENT_IDS: "" });
  expect(await signIn()).toMatchObject({
    status: 401,
    body: { error: { message: expect.stringContaining("not set up") } },
  });
});
