// Runs docker-compose.yml without Docker: each service's command, settings and health check, as a plain process.

import { execFileSync, spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, chownSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { Command, runSql, Show, until } from "#test";
import { unprivilegedAccount } from "../server/embedded-postgres/account";
import { binariesFor } from "../server/embedded-postgres/binaries";
import { composeServices, SECRETS } from "./compose-file";
import { Client } from "./support/client";
import { SUBGRAPHS } from "./support/modules";
import { reservePort } from "./support/ports";

const newSecret = () => randomBytes(32).toString("hex");
const services = composeServices(Object.fromEntries(SECRETS.map((name) => [name, newSecret()])));
const metricsToken = newSecret();
const folder = mkdtempSync(join(tmpdir(), "foyer-compose-"));
const ports = {};
const running = new Map();

/** The service's settings, with loopback ports for host names and a folder for the volume. */
function environmentOf(name) {
  const env = { PATH: process.env.PATH, ...services[name].environment };
  if (!services[name].build) return env;
  const local = (url) =>
    Object.assign(new URL(url), { hostname: "127.0.0.1", port: ports[new URL(url).hostname] }).href;
  return {
    ...env,
    HOST: "127.0.0.1",
    PORT: String(ports[name]),
    FOYER_DATA_DIR: join(folder, "data"),
    DATABASE_URL: local(env.DATABASE_URL),
    REDIS_URL: local(env.REDIS_URL),
    FOYER_SUBGRAPH_URLS: SUBGRAPHS.map(({ name }) => `${name}=${local(`http://${name}/graphql`)}`).join(),
    FOYER_METRICS_TOKEN: metricsToken,
  };
}

function plainProcess(program, args, options) {
  const child = spawn(program, args, { cwd: folder, stdio: "ignore", ...options });
  const exited = once(child, "close").then(([status]) => ({ status }));
  return { process: child, exited, stop: () => child.kill("SIGTERM") && exited };
}

/** What the official image's entry point does with its variables. */
function startPostgres([program, ...args], env) {
  const account = unprivilegedAccount();
  const [bin, home] = [binariesFor(account), join(folder, "postgres")];
  mkdirSync(home);
  if (account) chownSync(home, account.uid, account.gid);
  writeFileSync(join(home, "password"), env.POSTGRES_PASSWORD);
  const options = { ...account, cwd: home, stdio: "pipe", env: { ...env, PGDATA: join(home, "data") } };
  execFileSync(
    join(bin, "initdb"),
    [
      `--username=${env.POSTGRES_USER}`,
      "--pwfile=password",
      "--auth=scram-sha-256",
      ...env.POSTGRES_INITDB_ARGS.split(" "),
    ],
    options,
  );
  execFileSync(join(bin, program), ["--single", "postgres"], {
    ...options,
    input: `create database ${env.POSTGRES_DB}\n`,
  });
  return plainProcess(join(bin, program), [...args, "-h", "127.0.0.1", "-p", ports.postgres, "-k", ""], {
    ...options,
    stdio: "ignore",
  });
}

function launch(name) {
  const [{ command }, env] = [services[name], environmentOf(name)];
  if (name === "postgres") return startPostgres(command, env);
  if (name === "redis")
    return plainProcess(command[0], [...command.slice(1), "--bind", "127.0.0.1", "--port", ports.redis], { env });
  return new Command(command, env);
}

function isHealthy(name) {
  const [, program, ...args] = services[name].healthcheck.test;
  const { status, error } = spawnSync(program, services[name].build ? args : ["-p", ports[name], ...args], {
    env: environmentOf(name),
  });
  if (error) throw new Error(`${program} is needed to run the health check of ${name}`);
  return status === 0;
}

async function reach(name, condition) {
  const service = await up(name);
  if (condition === "service_completed_successfully") return expect(await service.exited).toMatchObject({ status: 0 });
  while (!isHealthy(name)) {
    if (service.process.exitCode !== null) throw new Error(`${name} stopped: ${service.stderr}`);
    await pause(1000);
  }
}

async function start(name) {
  for (const [needed, { condition }] of Object.entries(services[name].depends_on ?? {})) await reach(needed, condition);
  return launch(name);
}

function up(name) {
  if (!running.has(name)) running.set(name, start(name));
  return running.get(name);
}

afterAll(async () => {
  const stop = async (name) => (await running.get(name)?.catch(() => null))?.stop();
  await Promise.all(
    Object.keys(services)
      .filter((name) => services[name].build)
      .map(stop),
  );
  await Promise.all(["postgres", "redis"].map(stop));
  rmSync(folder, { recursive: true, force: true });
});

test("the services become healthy in order, sell a ticket, serve metrics and stop cleanly", async () => {
  chmodSync(folder, 0o755);
  for (const name of Object.keys(services)) ports[name] = await reservePort();
  const replicas = [...SUBGRAPHS.map(({ name }) => name), "worker", "gateway"];
  expect(["postgres", "redis", "gateway"].filter(isHealthy)).toEqual([]);
  for (const name of replicas) await reach(name, "service_healthy");

  const { stdout } = await new Command(["init", "--sandbox"], environmentOf("migrate")).exited;
  const tenant = { id: stdout.match(/Tenant +(\S+)/)[1], token: stdout.match(/Token +(\S+)/)[1] };
  const clientOf = (name) => Object.assign(new Client(), { url: `http://127.0.0.1:${ports[name]}` });
  const { clock } = await up("gateway");
  const show = await Show.create(Object.assign(clientOf("gateway"), { clock }), { tenant });
  expect((await show.buy([1])).tickets).toHaveLength(1);
  const { DATABASE_URL } = environmentOf("gateway");
  await until(
    async () => (await runSql(DATABASE_URL, "select from integrations.emails where sent_at is not null")).length > 0,
    "the worker to send the letter",
  );
  expect(readdirSync(join(folder, "data"))).toEqual(["mail"]);

  for (const name of replicas) {
    const scrape = (token) => clientOf(name).http("GET", "/metrics", { token });
    expect([name, (await scrape()).status, (await scrape(metricsToken)).body]).toEqual([
      name,
      401,
      expect.stringContaining("foyer_database_up 1"),
    ]);
  }
  const ends = await Promise.all(replicas.map(async (name) => (await up(name)).stop()));
  expect(ends.filter(({ status, stderr }) => status !== 0 || stderr.includes('"level":"error"'))).toEqual([]);
});
