import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { chmodSync, chownSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pino } from "pino";
import { sql } from "#kernel";
import { checkDatabase, Database } from "#kernel/internal";
import { App, Command, runSql, Show, until } from "#test";
import { startEmbeddedPostgres } from "../../server/embedded-postgres";
import { unprivilegedAccount } from "../../server/embedded-postgres/account";
import { startRelay } from "../../test/support/wire";

const folder = mkdtempSync(join(tmpdir(), "foyer-tls-"));
const [certificate, key, stranger] = ["server.crt", "server.key", "stranger.crt"].map((name) => join(folder, name));
let postgres;

function selfSign(name, certificateFile, keyFile) {
  const request = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${name} -addext subjectAltName=DNS:${name}`;
  execFileSync("openssl", [...request.split(" "), "-out", certificateFile, "-keyout", keyFile], { stdio: "ignore" });
}

beforeAll(async () => {
  selfSign("localhost", certificate, key);
  selfSign("localhost", stranger, join(folder, "stranger.key"));
  const account = unprivilegedAccount();
  chmodSync(folder, 0o755);
  if (account) chownSync(key, account.uid, account.gid);
  const settings = ["ssl=on", `ssl_cert_file=${certificate}`, `ssl_key_file=${key}`, "fsync=off"];
  postgres = await startEmbeddedPostgres(mkdtempSync(join(folder, "data-")), undefined, settings);
});
afterAll(async () => {
  await postgres.stop();
  rmSync(folder, { recursive: true });
});

const urlWith = (query, url = postgres.url) => `${url.replace("127.0.0.1", "localhost")}?${query}`;
const connection = async (url) => (await checkDatabase(url))[0].message;

test("with its authority named, every connection is encrypted and a sale goes through", async () => {
  const app = Object.assign(new App(), { databaseUrl: urlWith(`sslmode=require&sslrootcert=${certificate}`) });
  await app.start({ split: false });
  try {
    await (await Show.create(app)).buy([1], { email: "tls@example.com" });
    expect([(await app.mailTo("tls@example.com")).length, (await app.http("GET", "/readyz")).status]).toEqual([1, 200]);
    const clear = "select from pg_stat_ssl join pg_stat_activity using (pid) where not ssl and client_port is not null";
    // The one that keeps the embedded server running, and this one.
    expect(await runSql(postgres.url, clear)).toHaveLength(2);
  } finally {
    await app.stop();
  }
});

test("a refused certificate stops a command with one line that says what to set", async () => {
  const env = { DATABASE_URL: urlWith("sslmode=require"), FOYER_SECRET: randomUUID() };
  for (const args of [["serve"], ["backup", join(folder, "backup")]]) {
    const { status, stderr } = await new Command(args, { ...env, FOYER_DATA_DIR: join(folder, "own") }).exited;
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^foyer: [^\n]*sslrootcert=FILE[^\n]*no-verify[^\n]*\n$/),
    ]);
  }
});

test.each(["prefer", "require", "verify-ca", "verify-full"])("sslmode=%s checks the certificate", async (mode) => {
  expect(await connection(urlWith(`sslmode=${mode}`))).toContain("sslrootcert=FILE");
  expect(await connection(urlWith(`sslmode=${mode}&sslrootcert=${stranger}`))).toContain("sslrootcert=FILE");
  expect(await connection(urlWith(`sslmode=${mode}&sslrootcert=${certificate}`))).toBe("connected with TLS");
});

test("the other choices and mistakes", async () => {
  expect(await connection(urlWith("sslmode=no-verify"))).toBe("connected with TLS");
  expect(await connection(urlWith("sslmode=require&uselibpqcompat=true"))).toBe("connected with TLS");
  expect(await connection(urlWith("sslmode=disable"))).toBe("connected without TLS");
  expect(await connection(urlWith(`sslmode=require&sslrootcert=${folder}/none`))).toContain("must name files");
  expect(await connection(urlWith("sslmode=require", process.env.TEST_POSTGRES_URL))).toContain("sslmode=disable");
});

test("an encrypted connection that has frozen is closed", async () => {
  const proxy = await startRelay(postgres.url);
  const database = await Database.open(`${proxy.url}?sslmode=no-verify`, 1, pino({ level: "silent" }));
  database.watchdog.start();
  await database.rows(sql`select 1`);
  proxy.freeze();
  await expect(database.rows(sql`select 1`)).rejects.toThrow("Connection terminated");
  await database.close();
  await proxy.close();
});

test("a certificate for another host is refused", async () => {
  selfSign("elsewhere.example", certificate, key);
  await runSql(postgres.url, "select pg_reload_conf()");
  const refusal = () => connection(urlWith(`sslmode=require&sslrootcert=${certificate}`));
  await until(async () => (await refusal()).includes("elsewhere.example"), "the new certificate");
  expect(await refusal()).toContain("use a host name that its certificate has");
});
