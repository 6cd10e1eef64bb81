import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Client } from "pg";
import { freePort } from "../../server/embedded-postgres";
import { unprivilegedAccount } from "../../server/embedded-postgres/account";
import { until } from "../../testing/until";
import { newDatabase, runSql } from "./app";

/** Debian's, which `.ci/run` installs, unless TEST_PGBOUNCER names another. */
export const PGBOUNCER = process.env.TEST_PGBOUNCER ?? "/usr/sbin/pgbouncer";

/** `describe` if there is a PgBouncer. If not, the block is skipped, and the run says so. */
export function describeWithPgBouncer(name, tests) {
  if (existsSync(PGBOUNCER)) return describe(name, tests);
  process.stderr.write(`Skipped "${name}": install pgbouncer, or set TEST_PGBOUNCER to its path.\n`);
  return describe.skip(name, tests);
}

/** PgBouncer in transaction mode, before the test server. Round robin, so that sessions change hands all the time. */
export async function startPgBouncer(settings = []) {
  const { hostname, port: serverPort, username, password } = new URL(process.env.TEST_POSTGRES_URL);
  const [folder, port] = [mkdtempSync(join(tmpdir(), "foyer-pgbouncer-")), await freePort()];
  const lines = [
    "[databases]",
    `* = host=${hostname} port=${serverPort}`,
    "[pgbouncer]",
    "listen_addr = 127.0.0.1",
    `listen_port = ${port}`,
    "unix_socket_dir =",
    "auth_type = scram-sha-256",
    `auth_file = ${join(folder, "users")}`,
    "pool_mode = transaction",
    "server_round_robin = 1",
    "max_client_conn = 500",
    "log_connections = 0",
    "log_disconnections = 0",
    ...settings,
  ];
  writeFileSync(join(folder, "users"), `"${username}" "${password}"\n`, { mode: 0o644 });
  writeFileSync(join(folder, "ini"), `${lines.join("\n")}\n`, { mode: 0o644 });
  // It refuses to run as root, so another account must read its files.
  chmodSync(folder, 0o755);
  const child = spawn(PGBOUNCER, [join(folder, "ini")], { ...unprivilegedAccount(), cwd: "/" });
  const exited = once(child, "close");
  const bouncer = {
    log: "",
    urlOf: (direct) => Object.assign(new URL(direct), { port }).href,
    async stop() {
      child.kill("SIGKILL");
      await exited;
      rmSync(folder, { recursive: true });
    },
  };
  child.stderr.on("data", (text) => Object.assign(bouncer, { log: bouncer.log + text }));
  await until(() => bouncer.log.includes("process up") || child.exitCode !== null, "PgBouncer to start");
  if (child.exitCode !== null) throw new Error(`PgBouncer did not start: ${bouncer.log}`);
  return bouncer;
}

export const ODD_DEFAULTS = {
  DateStyle: "SQL, DMY",
  TimeZone: "Asia/Kathmandu",
  IntervalStyle: "sql_standard",
  default_transaction_isolation: "serializable",
  extra_float_digits: "-10",
  standard_conforming_strings: "off",
  search_path: "nowhere",
  lock_timeout: "1ms",
};

export function setDefault(url, name, value) {
  const database = new URL(url).pathname.slice(1);
  return runSql(process.env.TEST_POSTGRES_URL, `alter database ${database} set ${name} = '${value}'`);
}

/** An empty database with none of the usual defaults, and with the extensions in a schema that is not on its path. */
export async function oddDatabase() {
  const url = await newDatabase();
  const extensions = ["unaccent", "pg_trgm", "cube"].map((name) => `create extension ${name} schema "Add-ons"`);
  await runSql(url, `create schema "Add-ons"; ${extensions.join("; ")}`);
  for (const [name, value] of Object.entries(ODD_DEFAULTS)) await setDefault(url, name, value);
  return url;
}

/** Another program's open transaction. It holds what the statement locks until it is ended. */
export async function holdLock(url, text, values) {
  const holder = new Client(url).on("error", () => {});
  await holder.connect();
  await holder.query("begin; set local lock_timeout = 0");
  await holder.query(text, values);
  return holder;
}

export async function lockWaiters(url) {
  const waiting = "select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
  return (await runSql(url, waiting)).length;
}
