import { randomUUID } from "node:crypto";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Context, issueGrant, MINUTE, openGrant } from "#kernel";
import { SEALED_PATTERN, Vault } from "#kernel/internal";
import { App, newDatabase, openSocket, runSql, Show } from "#test";
import { restoreBackup } from "../backup/restore-backup";
import { takeBackup } from "../backup/take-backup";
import { readConfig } from "../settings/config";
import { rotateSecret } from "./rotate";

const [OLD, NEW] = ["old", "new"].map((name) => name.padEnd(32, "."));
const apps = [];
afterEach(() => Promise.all(apps.splice(0).map((app) => app.stop())));

function start(options = {}, place = {}) {
  apps.push(Object.assign(new App(), place));
  return apps.at(-1).start(options);
}

const configOf = (app, env = {}) =>
  readConfig({ DATABASE_URL: app.databaseUrl, FOYER_DATA_DIR: app.dataDir, ...app.options.env, ...env }, false);
const partsOf = ({ foyer }) => foyer.parts ?? [foyer];
const letLook = (app) => Promise.all(partsOf(app).map(({ secretWatch }) => secretWatch.pump.wake()));
const rotate = (app, options = {}, env = {}) =>
  rotateSecret(configOf(app, env), { waitForProcesses: () => letLook(app), ...options });
const fileOf = (app, name = "secret.key") => readFileSync(join(app.dataDir, name), "utf8").trim();
const orderStatus = async (app, order) => (await app.rest("GET", `/v1/orders/${order.id}?${order.link}`)).status;

/** Reads whole rows as text, apart from how the rotation finds them. Counts the values that each secret opens. */
async function sealedWith(app, secret) {
  const tables = await app.sql(
    "select format('%I.%I', schemaname, tablename) as name from pg_tables where schemaname !~ '^(pg_|information)'",
  );
  const everything = tables.map(({ name }) => `select whole::text from ${name} as whole`).join(" union all ");
  const found = await app.sql(`select (regexp_matches(whole, $1, 'g'))[1] as sealed from (${everything}) as rows`, [
    SEALED_PATTERN,
  ]);
  const vault = new Vault(secret);
  return found.filter(({ sealed }) => {
    try {
      return vault.open(sealed) !== null;
    } catch {
      return false;
    }
  }).length;
}

/** One of each thing that the secret signs. `works` tells which are still accepted. */
async function signedThings(app) {
  const show = await Show.create(app);
  const [order, user, email] = [await show.buy([1]), await app.newUser(), `${randomUUID()}@example.com`];
  const first = async (query, variables, caller) => Object.values(await app.data(query, variables, caller))[0];
  const { client, secret } = await first(
    'mutation { createOAuthClient(input: { name: "App", scopes: ["*"] }) { secret client { id } } }',
    {},
    { token: show.tenant.token },
  );
  const oauth = await first(
    "mutation ($input: IssueOAuthTokenInput!) { issueOAuthToken(input: $input) { token: accessToken } }",
    { input: { clientId: client.id, clientSecret: secret } },
  );
  await app.data("mutation ($email: String!) { requestSignInCode(email: $email) }", { email });
  const [code] = (await app.mailTo(email))[0].text.match(/\b\d{6}\b/);
  const ctx = () => Context.background(app.foyer.services);
  const grant = issueGrant(ctx(), { action: "read", key: "photo" }, new Date(app.clock.in(MINUTE)));
  const passes = async (query, variables, token) => !(await app.graphql(query, variables, { token })).errors;
  const signIn =
    "mutation ($email: String!, $code: String!) { signInWithCode(email: $email, code: $code) { accessToken } }";
  const works = async () => ({
    orderLink: (await orderStatus(app, order)) === 200,
    signIn: await passes("{ me { id } }", {}, user.token),
    oauth: await passes("{ orders { totalCount } }", {}, oauth.token),
    code: await passes(signIn, { email, code }),
    grant: await (async () => openGrant(ctx(), grant, "read"))().then(Boolean, () => false),
  });
  return { show, works };
}
const all = (value) => ({ orderLink: value, signIn: value, oauth: value, code: value, grant: value });

test("beside a running demo, everything is sealed again, and tokens, links and idempotency keys carry on", async () => {
  const app = await start({ demo: true });
  const { show, works } = await signedThings(app);
  const [order, key] = [await show.order([2]), randomUUID()];
  const paid = await show.pay(order, "tok_visa", key);
  await app.settle();
  const before = fileOf(app);
  const stored = await sealedWith(app, before);
  expect(stored).toBeGreaterThan(20);

  const { resealed, retiredFile } = await rotate(app);
  // The one value more is the list of earlier secrets.
  expect([resealed, await sealedWith(app, before), await sealedWith(app, fileOf(app))]).toEqual([
    stored,
    0,
    stored + 1,
  ]);
  expect([readFileSync(retiredFile, "utf8").trim(), existsSync(join(app.dataDir, "secret.key.new"))]).toEqual([
    before,
    false,
  ]);
  expect(await works()).toEqual(all(true));
  expect((await show.pay(order, "tok_visa", key)).body).toEqual(paid.body);
  expect((await show.pay(order, "tok_other", key)).status).toBe(409);

  const later = await show.buy([3]);
  await app.restart();
  expect([await orderStatus(app, later), await sealedWith(app, before), app.errorLog()]).toEqual([200, 0, ""]);
});

test("--revoke ends what every earlier secret signed, and open sockets, but no stored data or access token", async () => {
  const app = await start();
  const { show, works } = await signedThings(app);
  await rotate(app);
  const [order, key] = [await show.order([2]), randomUUID()];
  const paid = await show.pay(order, "tok_visa", key);
  const socket = openSocket(app, show.tenant.token);
  socket.send("subscription { activity { __typename } }");
  await socket.send("{ me { id } }").values(1);

  await rotate(app, { revoke: true });
  expect([await works(), await orderStatus(app, order)]).toEqual([all(false), 401]);
  await socket.untilClosed();
  expect(socket.closed.code).toBe(1013);
  expect((await show.pay(order, "tok_visa", key)).body).toEqual(paid.body);
  expect((await show.money(order)).payments).toHaveLength(1);
  expect(await (await signedThings(app)).works()).toEqual(all(true));
});

test("a sealed value is found in a table that nobody listed, also inside JSON and arrays, and past one batch", async () => {
  const app = await start();
  const { vault } = app.foyer.services;
  const foreign = new Vault(NEW).seal("another installation's");
  await app.sql(`
    create schema added;
    create table added.keyed (day date, "Odd name" int, plain text, nested jsonb, list varchar(200)[], primary key (day, "Odd name"));
    create table added.keyless (plain text)`);
  await app.sql(
    "insert into added.keyed select current_date, n, $1, jsonb_build_object('a', $1::text, 'b', 1), array['x', $1] from generate_series(1, 400) as n",
    [vault.seal("kept")],
  );
  await app.sql("insert into added.keyless values ($1), ($2), (null)", [vault.seal("kept"), foreign]);
  const before = fileOf(app);

  expect((await rotate(app)).resealed).toBe(1201);
  expect([await sealedWith(app, before), await sealedWith(app, NEW)]).toEqual([0, 1]);
  const [{ plain, nested, list }] = await app.sql("select * from added.keyed limit 1");
  const fresh = new Vault(fileOf(app));
  expect([fresh.open(plain), fresh.open(nested.a), nested.b, list[0], fresh.open(list[1])]).toEqual([
    "kept",
    "kept",
    1,
    "x",
    "kept",
  ]);
});

test("with replicas that switch one by one, a sale works at every step", async () => {
  const app = await start({ split: true, env: { FOYER_SECRET: OLD, FOYER_NEW_SECRET: NEW } });
  const show = await Show.create(app, { seats: 12 });
  await Promise.all(partsOf(app).map(({ secretWatch }) => secretWatch.pump.stop()));
  let seat = 0;
  const waitForProcesses = async () => {
    for (const half of [app.foyer.gateways, partsOf(app)]) {
      for (const { secretWatch } of half) {
        secretWatch.pump.start({ polls: false });
        await secretWatch.pump.wake();
      }
      // Order links are left out: one that is signed during a revocation may end with it.
      expect((await show.pay(await show.order([++seat]))).body.status).toBe("approved");
    }
  };
  await rotate(app, { revoke: true, waitForProcesses });
  await app.settle();
  expect([seat, await sealedWith(app, OLD), app.errorLog()]).toEqual([6, 0, ""]);
  await app.restart({ FOYER_SECRET: NEW, FOYER_NEW_SECRET: "" });
  await show.buy([++seat]);
});

test("a process that lacks the new secret stops the rotation, or if that is forced, is told to stop", async () => {
  const app = await start({ env: { FOYER_SECRET: OLD } });
  const order = await (await Show.create(app)).buy([1]);
  await expect(rotate(app)).rejects.toThrow("set FOYER_NEW_SECRET");
  await expect(rotate(app, {}, { FOYER_NEW_SECRET: OLD })).rejects.toThrow("make a new one");
  await expect(rotate(app, {}, { FOYER_NEW_SECRET: NEW })).rejects.toThrow(/^foyer \w+ on .* without the new secret/);
  expect([await sealedWith(app, NEW), await orderStatus(app, order)]).toEqual([0, 200]);

  await rotate(app, { force: true }, { FOYER_NEW_SECRET: NEW });
  expect((await app.foyer.secretWatch.lost).message).toContain("rotated");
  await expect(app.restart()).rejects.toThrow("another secret than FOYER_SECRET holds");
  await app.restart({ FOYER_SECRET: NEW });
  expect([await orderStatus(app, order), existsSync(join(app.dataDir, "secret.key"))]).toEqual([200, false]);
  await expect(rotate(app, {}, { FOYER_NEW_SECRET: OLD })).rejects.toThrow("make a new one");
});

test("two rotations never overlap", async () => {
  const app = await start();
  const waitForProcesses = jest.fn(() => expect(rotate(app)).rejects.toThrow("another foyer rotate-secret"));
  await rotate(app, { waitForProcesses });
  expect(waitForProcesses).toHaveBeenCalledTimes(2);
});

test.each([1, 2, 3])(
  "cut short at step %i, it starts, is backed up and restored, and is finished by a second run",
  async (step) => {
    const app = await start();
    const show = await Show.create(app);
    const [order, key] = [await show.order([1]), randomUUID()];
    const paid = await show.pay(order, "tok_visa", key);
    await app.settle();
    const [before, backup] = [fileOf(app), join(process.env.TEST_FOLDER, randomUUID())];
    let steps = 0;
    const waitForProcesses = async () => {
      if (++steps === step) throw new Error("crashed");
    };
    await expect(rotate(app, { revoke: true, waitForProcesses })).rejects.toThrow("crashed");
    await app.restart();
    expect((await show.pay(order, "tok_visa", key)).body).toEqual(paid.body);
    await takeBackup(configOf(app), backup);

    expect((await rotate(app, { revoke: true })).switched).toBe(step === 1);
    expect([await sealedWith(app, before), await orderStatus(app, order)]).toEqual([0, 401]);
    expect(readdirSync(app.dataDir).filter((name) => name.startsWith("secret.key"))).toHaveLength(2);

    const restored = { databaseUrl: await newDatabase(), dataDir: join(process.env.TEST_FOLDER, randomUUID()) };
    await restoreBackup(configOf({ ...restored, options: {} }), backup);
    show.app = await start({}, restored);
    expect((await show.pay(order, "tok_visa", key)).body).toEqual(paid.body);
  },
);

test("a missing secret.key is not made anew, and a wrong one is named before anything is migrated", async () => {
  const app = await start({ split: false });
  const [file, copy] = [join(app.dataDir, "secret.key"), join(app.dataDir, "copy")];
  cpSync(file, copy);
  await app.stop();
  rmSync(file);
  await expect(app.start(app.options)).rejects.toThrow(`${file} is missing`);
  expect(existsSync(file)).toBe(false);

  writeFileSync(file, OLD);
  const [{ name }] = await runSql(
    app.databaseUrl,
    "delete from foyer_migrations where name like '0001%' returning name",
  );
  await expect(app.start(app.options)).rejects.toThrow(`another secret than ${file} holds`);
  await runSql(app.databaseUrl, "insert into foyer_migrations (name) values ($1)", [name]);
  cpSync(copy, file);
  await app.start(app.options);
});
