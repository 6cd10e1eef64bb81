import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { SMTPServer } from "smtp-server";
import { App, copyOfDemo, newDatabase, runSql, Show, serveOnLoopback, useApp } from "#test";
import { MidtransStandIn, SERVER_KEY } from "../../test/support/midtrans-stand-in";
import { TEST_REDIS_URL } from "../../test/support/redis";
import { S3StandIn } from "../../test/support/s3-stand-in";
import { StripeStandIn } from "../../test/support/stripe-stand-in";
import { rotateSecret } from "../secrets/rotate";
import { readConfig } from "../settings/config";
import { checkProxies } from "./check-exposure";
import { examine } from "./examine";

const [stripe, midtrans, s3] = [new StripeStandIn(), new MidtransStandIn(), new S3StandIn()];
const smtp = new SMTPServer({ authOptional: true, disabledCommands: ["STARTTLS"], disableReverseLookup: true });
const app = useApp({ split: false });
let well;
let shop;

const configure = (tenant, input) => Object.assign(new Show(), { app, tenant }).configureProvider(input);
const setStripeKey = (secretKey) => configure(shop, { provider: "STRIPE", secretKey, webhookSecret: "whsec_x" });

beforeAll(async () => {
  await once(smtp.listen(0, "127.0.0.1"), "listening");
  stripe.secretKey = "sk_live_standin";
  well = {
    DATABASE_URL: app.databaseUrl,
    FOYER_DATA_DIR: app.dataDir,
    FOYER_PUBLIC_URL: app.url,
    FOYER_TRUSTED_PROXIES: "127.0.0.1",
    FOYER_ORDER_LINK: "https://shop.example/orders/{id}?token={token}",
    FOYER_REGISTRATION: "off",
    FOYER_HOSTING: "off",
    SMTP_URL: `smtp://127.0.0.1:${smtp.server.address().port}`,
    FOYER_MAIL_FROM: "shop@example.com",
    FOYER_STRIPE_API_URL: (await stripe.start()).url,
    ...(await midtrans.start()),
    ...(await s3.start()),
  };
  shop = await app.newTenant({ sandbox: false, name: "Shop" });
  await setStripeKey(stripe.secretKey);
});
afterAll(() => Promise.all([stripe.close(), midtrans.close(), s3.close(), new Promise((done) => smtp.close(done))]));

const lineOf = ({ level, check, message }) => `${level} ${check}: ${message}`;
/** Without what is true of any test: its URL is on loopback, and its PostgreSQL does not flush. */
const faults = async (changes = {}) =>
  (await examine({ ...well, ...changes }))
    .filter(({ level, message }) => level !== "ok" && !/only on this machine|a crash can lose/.test(message))
    .map(lineOf);
const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

test("a sound installation passes every check, and nothing is changed here or outside", async () => {
  await app.settle();
  const tables = await app.sql(
    "select format('%I.%I', schemaname, tablename) as name from pg_tables where schemaname !~ '^(pg_|information|bullmq)'",
  );
  const everything = () =>
    app.sql(`${tables.map(({ name }) => `select whole::text from ${name} as whole`).join(" union all ")} order by 1`);
  const before = await everything();
  const findings = await examine(well);
  expect([...new Set(findings.filter(({ level }) => level === "ok").map(({ check }) => check))].join()).toBe(
    "settings,database,migrations,secret,demo,payments,jobs,e-mails,mail,bucket,public URL,proxies,order link,registration,hosting,limits",
  );
  expect(findings.map(lineOf)).toContain("ok database: no time limit is under 5 seconds");
  expect([await faults(), await everything()]).toEqual([[], before]);
  expect(new Set([...stripe.requests.map(({ method }) => method), ...s3.requests])).toEqual(new Set(["GET"]));
});

test.each([
  [{ FOYER_REGISTRATON: "off" }, /^warning settings: .* did you mean FOYER_REGISTRATION\?/],
  [{ PORT: "many" }, /^error settings: PORT must be/],
  [{ FOYER_PUBLIC_URL: "" }, /^error public URL: FOYER_PUBLIC_URL is not set/],
  [{ FOYER_TRUSTED_PROXIES: "" }, /^warning proxies: .* not set/],
  [{ FOYER_TRUSTED_PROXIES: "0.0.0.0/1,128.0.0.0/1" }, /^error proxies: .* covers strangers/],
  [{ FOYER_ORDER_LINK: "" }, /^warning order link: .* raw JSON/],
  [{ FOYER_REGISTRATION: "" }, /^warning registration: .* FOYER_REGISTRATION=off/],
  [{ FOYER_HOSTING: "" }, /^warning hosting: .* FOYER_HOSTING=off/],
  [{ FOYER_TRUSTED_DOCUMENTS: "on" }, /^warning documents: no operation is registered/],
  [{ FOYER_DOCUMENT_MANIFESTS: "gateway/entrance/fixtures" }, /^warning documents: .* set FOYER_TRUSTED_DOCUMENTS/],
  [{ FOYER_DOCUMENT_MANIFESTS: "missing.json" }, /^error documents: the manifest missing.json is refused/],
  [{ FOYER_RATE_LIMITS: "off" }, /^warning limits: /],
  [{ SMTP_URL: "" }, /^warning mail: SMTP_URL is not set/],
  [{ FOYER_BUCKET_SECRET_ACCESS_KEY: "wrong" }, /^error bucket: GET answered 403 SignatureDoesNotMatch/],
])("%j is the one fault", async (changes, pattern) => {
  expect(await faults(changes)).toEqual(matching(pattern));
});

test("e-mails that failed this week, or wait for another try, are pointed out", async () => {
  await app.sql(`
    insert into integrations.emails (id, recipient, subject, status, last_error, created_at)
    select gen_random_uuid(), 'a@example.com', 'Trouble', status, fault, now() - days * interval '1 day'
    from (values ('failed', 'Old', 8), ('failed', 'Gone', 1), ('queued', 'Away', 0), ('queued', null, 0))
      as troubled (status, fault, days)`);
  const found = await faults();
  await app.sql("delete from integrations.emails where subject = 'Trouble'");
  expect(found).toEqual(
    matching(/^warning e-mails: 1 .* failed.*"Gone".*foyer retry-emails/, /^warning e-mails: 1 will be tried.*"Away"/),
  );
});

test("an https address with no proxy named is an error", () => {
  expect(checkProxies(readConfig({ FOYER_PUBLIC_URL: "https://shop.invalid" }, false)).level).toBe("error");
});

test("services that hang up, or are something else, each get their line", async () => {
  const [silent, other] = await Promise.all([serveOnLoopback(() => null), serveOnLoopback(() => [403, {}])]);
  const pointedAt = ({ url }) => faults({ FOYER_PUBLIC_URL: url, FOYER_STRIPE_API_URL: url, FOYER_BUCKET_URL: url });
  const found = [await pointedAt(silent), await pointedAt(other)];
  await Promise.all([silent.close(), other.close()]);
  expect(found[0]).toEqual(
    matching(/^error payments: .* did not answer/, /^error bucket: .* reached/, /^warning public URL: .* reached/),
  );
  expect(found[1]).toEqual(
    matching(/^error payments: /, /^error bucket: GET answered 403/, /^warning public URL: .* 403/),
  );
});

(TEST_REDIS_URL ? test : test.skip)("Redis is checked if it is set", async () => {
  expect((await examine({ ...well, REDIS_URL: TEST_REDIS_URL })).map(lineOf)).toContainEqual(
    expect.stringMatching(/^ok Redis/),
  );
  expect(await faults({ REDIS_URL: `${TEST_REDIS_URL.replace(/\/\d*$/, "")}/99999` })).toEqual(
    matching(/^error Redis: /),
  );
});

test("a database that is missing, new or another's is left as it is, and the rest is still checked", async () => {
  const [FOYER_DATA_DIR, DATABASE_URL] = [join(app.dataDir, "mistyped"), await newDatabase()];
  const rest = [/^warning payments: .* not checked/, /^warning hosting/];
  const faultsWith = (changes) => faults({ FOYER_DATA_DIR, FOYER_HOSTING: "on", ...changes });
  expect(await faultsWith({ DATABASE_URL: "" })).toEqual(matching(/^error database: there is no database/, ...rest));
  expect(await faultsWith({ DATABASE_URL: `${DATABASE_URL}x` })).toEqual(
    matching(/^error database: cannot connect/, ...rest),
  );
  expect(await faultsWith({ DATABASE_URL })).toEqual(matching(/^error migrations: .* run foyer migrate/, ...rest));
  expect(await faultsWith({})).toEqual(matching(/^error secret: .*secret.key is missing/, ...rest));
  expect([
    existsSync(FOYER_DATA_DIR),
    await runSql(DATABASE_URL, "select from pg_tables where schemaname = 'public'"),
  ]).toEqual([false, []]);
});

test("the demo is an error", async () => {
  const FOYER_DATA_DIR = join(app.dataDir, "demo");
  expect(await faults({ DATABASE_URL: await copyOfDemo(FOYER_DATA_DIR), FOYER_DATA_DIR })).toEqual(
    matching(/^error demo: /, /^warning payments: there is no live tenant/),
  );
});

test("each key is asked of its provider, and none is printed", async () => {
  await setStripeKey("sk_live_revoked");
  expect(await faults()).toEqual(matching(/^error payments: the stripe key of shop is refused/));
  const narrow = await serveOnLoopback(() => [
    403,
    { error: { type: "invalid_request_error", message: "sk_live_revoked" } },
  ]);
  const found = await faults({ FOYER_STRIPE_API_URL: narrow.url }).finally(narrow.close);
  expect(found).toEqual(matching(/^error payments: .* may not read payments/));
  expect(found.join()).not.toContain("sk_live");

  stripe.secretKey = "sk_test_standin";
  await setStripeKey(stripe.secretKey);
  await configure(shop, { provider: "MIDTRANS", secretKey: SERVER_KEY });
  const trial = await app.newTenant({ name: "Trial" });
  await configure(trial, { provider: "MIDTRANS", secretKey: "SB-wrong" });
  await configure(trial, { provider: "STRIPE", secretKey: stripe.secretKey, webhookSecret: "whsec_x" });
  await app.newTenant({ sandbox: false, name: "Bare" });
  expect(await faults()).toEqual(
    matching(
      /^error payments: the midtrans key of shop is a test key in a live tenant/,
      /^error payments: the stripe key of shop is a test key in a live tenant/,
      /^warning payments: the midtrans key of trial is refused/,
      /^warning payments: bare cannot be paid online/,
    ),
  );
  expect(midtrans.pagesCreated).toBe(0);
});

test("a failed job, and a rotation that was cut short, are pointed out", async () => {
  const own = await new App().start({ split: false });
  await own.sql(
    "insert into kernel.outbox_jobs (id, name, payload, created_at, failed_at) values (gen_random_uuid(), 'x', '{}', now(), now())",
  );
  await own.stop();
  const place = { DATABASE_URL: own.databaseUrl, FOYER_DATA_DIR: own.dataDir };
  const waitForProcesses = () => Promise.reject(new Error("crashed"));
  await expect(rotateSecret(readConfig(place, false), { waitForProcesses })).rejects.toThrow("crashed");
  expect(await faults(place)).toEqual(
    matching(/^warning secret: .* not finished/, /no live tenant/, /^warning jobs: 1 failed/),
  );
});
