import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command, newDatabase, ROOT, runSql, Show, serveOnLoopback, until } from "#test";
import { canReach } from "../server/embedded-postgres/account";

const started = [];
function run(args, env, options) {
  started.push(new Command(args, env, options));
  return started.at(-1);
}
afterEach(() => Promise.all(started.splice(0).map((command) => command.stop())));

/** Inside the test folder, which only its owner can enter: as root, that is the hard case. */
const newDataDir = () => join(process.env.TEST_FOLDER, randomUUID());
const oneLine = (words) => ({
  status: 1,
  stdout: "",
  stderr: expect.stringMatching(new RegExp(`^foyer: [^\\n]*${words}[^\\n]*\\n$`)),
});
const postgresPid = (dataDir) =>
  Number.parseInt(readFileSync(join(dataDir, "postgres/data/postmaster.pid"), "utf8"), 10);

test("the demo is seeded once, and a sale survives kill -9 of Foyer, kill -9 of PostgreSQL and a restart", async () => {
  const env = { FOYER_DATA_DIR: newDataDir() };
  const first = await run(["serve", "--demo"], env).ready();
  const { demo } = first;
  expect(first.stdout).toContain(`curl ${first.url}/v1/events`);
  expect([
    statSync(join(env.FOYER_DATA_DIR, "demo.json")).mode & 0o777,
    statSync(process.env.TEST_FOLDER).mode & 0o777,
  ]).toEqual([0o600, 0o700]);
  const roleOf = async (token) => (await first.ok("GET", "/v1/me", { token })).role;
  const tokens = [
    demo.ownerToken,
    demo.operatorToken,
    demo.platformAdminToken,
    demo.otherTenant.ownerToken,
    ...demo.people.map(({ token }) => token),
  ];
  expect(await Promise.all(tokens.map(roleOf))).toEqual([
    "organizer_admin",
    "operator",
    "platform_admin",
    "organizer_admin",
    "buyer",
    "buyer",
    "buyer",
  ]);
  for (const path of ["/healthz", "/readyz", "/api/v1/docs"]) expect((await first.http("GET", path)).status).toBe(200);
  expect(await run(["serve"], env).exited).toEqual(oneLine("another Foyer is using the data folder"));

  const show = await Show.create(first, {
    tenant: { id: demo.tenantId, token: demo.ownerToken },
  });
  const order = await show.buy([1]);
  const events = await first.ok("GET", "/v1/events?limit=100");
  await first.stop("SIGKILL");

  show.app = await run(["serve", "--demo"], env).ready();
  expect((await show.read(order)).tickets).toEqual(order.tickets);
  const killed = postgresPid(env.FOYER_DATA_DIR);
  process.kill(killed, "SIGKILL");
  await until(() => show.app.stderr.includes("is back"), "PostgreSQL to be restarted");
  await until(async () => (await show.hold([2])).status === 201, "sales to resume");
  expect((await show.app.stop()).status).toBe(0);
  expect(existsSync(join(env.FOYER_DATA_DIR, "postgres/data/postmaster.pid"))).toBe(false);

  show.app = await run(["serve", "--demo"], { ...env, FOYER_HOLD_SECONDS: "1" }).ready();
  expect((await show.read(order)).tickets).toEqual(order.tickets);
  expect(await show.app.ok("GET", "/v1/events?limit=100")).toEqual(events);
  expect(show.app.demo).toMatchObject({ tenantId: demo.tenantId, mockGatewaySecret: demo.mockGatewaySecret });
  expect(show.app.demo.ownerToken).not.toBe(demo.ownerToken);
  // The log is written in the background, so it is whole only once the server has gone.
  const { stderr } = await show.app.stop();
  const lines = stderr.trim().split("\n");
  expect(lines.filter((line) => JSON.parse(line).level !== "info")).toEqual([]);
});

test("without --demo there is no data until init, which works beside the running server; schedules run by themselves", async () => {
  const env = { FOYER_DATA_DIR: newDataDir(), DATABASE_URL: await newDatabase(), FOYER_HOLD_SECONDS: "1" };
  const server = await run(["serve"], env).ready();
  expect([await server.data("{ tenant { id } }"), existsSync(join(env.FOYER_DATA_DIR, "demo.json"))]).toEqual([
    { tenant: null },
    false,
  ]);
  const { stdout } = await run(["init", "--name", "Teatro Sol", "--email", "Sol@Example.com", "--slug", "sol"], env)
    .exited;
  const [token] = stdout.match(/hms_pat_live_\S+/);
  const me = await server.ok("GET", "/v1/me", { token });
  expect(me).toMatchObject({ email: "sol@example.com", role: "organizer_admin" });
  expect(await run(["init", "--slug", "sol"], env).exited).toEqual(oneLine("already taken"));

  await (await Show.create(server, { tenant: { id: me.tenant_id, token } })).hold([1]);
  await until(
    async () => (await runSql(env.DATABASE_URL, "select from events.holds where status = 'expired'")).length === 1,
    "the sweep",
  );

  expect(await run(["serve"], { ...env, FOYER_DATA_DIR: newDataDir() }).exited).toEqual(
    oneLine("set up with another secret"),
  );
  await runSql(env.DATABASE_URL, "insert into foyer_migrations (name) values ('9999-future')");
  expect(await run(["serve"], env).exited).toEqual(oneLine("newer Foyer"));
});

function copyInstallation(to) {
  for (const path of ["dist", "schema", "package.json"]) cpSync(join(ROOT, path), join(to, path), { recursive: true });
  const linkOrCopy = 'cp -Rl "$0/." "$1" 2>/dev/null || cp -R "$0/." "$1"';
  execFileSync("sh", ["-c", linkOrCopy, join(ROOT, "node_modules"), join(to, "node_modules")]);
}

(process.getuid?.() === 0 ? test : test.skip)(
  "an ordinary user can run the embedded database (tried when the tests run as root)",
  async () => {
    const home = mkdtempSync(join(tmpdir(), "foyer-user-"));
    try {
      chmodSync(home, 0o755);
      const nobody = { uid: 65_534, gid: 65_534 };
      const isOpen = ["dist/cli/main.js", "node_modules/pg"].every((path) => canReach(nobody, join(ROOT, path)));
      if (!isOpen) copyInstallation(home);
      mkdirSync(join(home, "data"));
      chownSync(join(home, "data"), nobody.uid, nobody.gid);
      const { status, stdout } = await run(
        ["init"],
        { FOYER_DATA_DIR: join(home, "data") },
        { root: isOpen ? ROOT : home, cwd: home, ...nobody },
      ).exited;
      expect([status, stdout]).toEqual([0, expect.stringContaining("hms_pat_live_")]);
    } finally {
      rmSync(home, { recursive: true, force: true });
    }
  },
);

test("a bad setting or a busy port gets one line", async () => {
  const busy = await serveOnLoopback(() => null);
  const { port } = new URL(busy.url);
  const file = newDataDir();
  writeFileSync(file, "");
  const cases = [
    [{ PORT: port }, `port ${port} on 127.0.0.1 is already in use`],
    [{ FOYER_HOLD_SECONDS: "ten" }, "FOYER_HOLD_SECONDS must be a whole number"],
    [{ FOYER_DATA_DIR: file }, "FOYER_DATA_DIR .* is not a folder"],
    [{ DATABASE_URL: `${process.env.TEST_POSTGRES_URL}_missing` }, "DATABASE_URL: database .* does not exist"],
  ];
  const results = await Promise.all(
    cases.map(([env]) => run(["serve"], { FOYER_DATA_DIR: newDataDir(), ...env }).exited),
  );
  await busy.close();
  expect(results).toEqual(cases.map(([, words]) => oneLine(words)));
});
