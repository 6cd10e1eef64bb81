// Backups of the embedded database under a running server. backup.system.test.ts checks their contents.
import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command, runSql, Show, until } from "#test";
import { restoreBackup } from "../server/backup/restore-backup";
import { takeBackup } from "../server/backup/take-backup";
import { readConfig } from "../server/settings/config";

const newPath = () => join(process.env.TEST_FOLDER, randomUUID());
const configOf = (env) => readConfig(env, false);
const started = [];
function serve(args, env) {
  started.push(new Command(["serve", ...args], { FOYER_RATE_LIMITS: "off", ...env }));
  return started.at(-1).ready();
}
afterAll(() => Promise.all(started.map((command) => command.stop())));

function embeddedUrl(dataDir) {
  const port = readFileSync(join(dataDir, "postgres/data/postmaster.pid"), "utf8").split("\n")[3];
  return `postgresql://foyer:${readFileSync(join(dataDir, "postgres.password"), "utf8").trim()}@127.0.0.1:${port}/postgres`;
}

const source = { FOYER_DATA_DIR: newPath() };
const file = newPath();
let server;

test("a backup taken during sales restores to a server with the same orders, tokens, files and numbering", async () => {
  server = await serve(["--demo"], source);
  const { tenantId, ownerToken: token } = server.demo;
  const show = await Show.create(server, { tenant: { id: tenantId, token }, seats: 100 });
  const order = await show.buy([1]);
  mkdirSync(join(source.FOYER_DATA_DIR, "blobs/a"), { recursive: true });
  writeFileSync(join(source.FOYER_DATA_DIR, "blobs/a/picture"), Buffer.from([0, 255, 10]));

  const backup = new Command(["backup", file], source);
  for (let seat = 2; seat < 100 && backup.process.exitCode === null; seat++) await show.buy([seat]);
  expect(await backup.exited).toMatchObject({ status: 0, stderr: "" });
  expect(statSync(file).mode & 0o777).toBe(0o600);

  const target = { FOYER_DATA_DIR: newPath() };
  expect(await new Command(["restore", file], target).exited).toMatchObject({ status: 0, stderr: "" });
  expect(readFileSync(join(target.FOYER_DATA_DIR, "blobs/a/picture"))).toEqual(Buffer.from([0, 255, 10]));
  show.app = await serve([], target);
  expect(await show.read(order)).toMatchObject({ status: order.status, tickets: order.tickets });
  expect((await show.hold([1])).status).toBe(409);
  const restored = embeddedUrl(target.FOYER_DATA_DIR);
  const lastEvent = async () => Number((await runSql(restored, "select max(position) from kernel.outbox"))[0].max);
  const before = await lastEvent();
  await show.buy([100]);
  await until(async () => (await lastEvent()) > before, "new events to follow the old");
  await show.app.stop();
});

test("a restore refuses a folder or a database that is in use", async () => {
  const before = readdirSync(source.FOYER_DATA_DIR);
  await expect(restoreBackup(configOf(source), file)).rejects.toThrow(/data folder .* is not empty/);
  const env = { FOYER_DATA_DIR: newPath(), DATABASE_URL: embeddedUrl(source.FOYER_DATA_DIR) };
  await expect(restoreBackup(configOf(env), file)).rejects.toThrow("DATABASE_URL is not empty");
  expect([readdirSync(source.FOYER_DATA_DIR), (await server.http("GET", "/readyz")).status]).toEqual([before, 200]);
});

test("a backup overwrites no file, creates no database, holds only the right secret, and needs no server", async () => {
  await server.stop();
  const folder = newPath();
  mkdirSync(folder);
  const next = join(folder, "next");
  await expect(takeBackup(configOf(source), file)).rejects.toThrow("already exists");
  await expect(takeBackup(configOf({ FOYER_DATA_DIR: folder }), next)).rejects.toThrow("holds no database");
  await expect(takeBackup(configOf({ ...source, FOYER_SECRET: "x".repeat(32) }), next)).rejects.toThrow(
    "another secret",
  );
  expect(readdirSync(folder)).toEqual([]);
  await takeBackup(configOf(source), next);
  expect([readdirSync(folder), existsSync(join(source.FOYER_DATA_DIR, "postgres/data/postmaster.pid"))]).toEqual([
    ["next"],
    false,
  ]);
});
