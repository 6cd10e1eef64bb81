import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Client as PostgresClient } from "pg";
import { Cluster, DATABASE_USER } from "../../server/embedded-postgres/cluster";
import { Command } from "../support/command";
import { reservePort } from "../support/ports";
import { eventually } from "./patience";

const isRunning = (child) => child !== undefined && child.exitCode === null && child.signalCode === null;

async function end(child, signal) {
  if (!isRunning(child)) return;
  child.kill(signal);
  await once(child, "exit");
}

/** Foyer's parts, PostgreSQL and Redis: each a process of this run's own, on a loopback port that it keeps. */
export class Site {
  commands = [];
  ports = {};
  /** The latest process of each part, by the part's name. */
  parts = {};

  /** `front` is the command that buyers talk to: `serve`, or `gateway` with its subgraphs. There is also a worker. */
  constructor(front, subgraphs = []) {
    Object.assign(this, { front, subgraphs, partNames: [front, ...subgraphs, "worker"] });
  }

  async open(settings) {
    if (spawnSync("redis-server", ["--version"]).error)
      throw new Error("The fault test needs redis-server on the PATH");
    this.folder = mkdtempSync(join(tmpdir(), "foyer-faults-"));
    this.cluster = new Cluster(this.folder);
    await this.cluster.createIfMissing();
    for (const name of ["postgres", "redis", ...this.partNames]) this.ports[name] = await reservePort();
    const urlOf = (name) => `http://127.0.0.1:${this.ports[name]}`;
    this.url = urlOf(this.front);
    this.env = {
      FOYER_DATA_DIR: this.folder,
      DATABASE_URL: `postgresql://${DATABASE_USER}:${this.cluster.password}@127.0.0.1:${this.ports.postgres}/postgres`,
      REDIS_URL: `redis://127.0.0.1:${this.ports.redis}`,
      FOYER_PUBLIC_URL: this.url,
      FOYER_SUBGRAPH_URLS: this.subgraphs.map((name) => `${name}=${urlOf(name)}/graphql`).join(),
      ...settings,
    };
    await Promise.all([this.startPostgres(), this.startRedis()]);
  }

  run(args, env) {
    const command = new Command(args, { ...this.env, ...env });
    this.commands.push(command);
    return command;
  }

  async sql(text, values) {
    const client = new PostgresClient(this.env.DATABASE_URL).on("error", () => {});
    await client.connect();
    return (await client.query(text, values).finally(() => client.end())).rows;
  }

  async launch(name) {
    const args = this.subgraphs.includes(name) ? ["subgraph", name] : [name];
    const command = this.run(args, { PORT: String(this.ports[name]) });
    await eventually(
      () => command.stdout.includes("is ready") || !isRunning(command.process),
      `foyer ${name} to start`,
    );
    if (!isRunning(command.process)) throw new Error(`foyer ${name} did not start: ${command.errorLog()}`);
    this.parts[name] = command;
  }

  start(...names) {
    return Promise.all(names.map((name) => this.launch(name)));
  }

  deadParts() {
    return Object.values(this.parts).filter(({ process }) => !isRunning(process));
  }

  startPostgres() {
    return eventually(async () => {
      // A launch fails while a killed server's backends are still leaving.
      if (!isRunning(this.postgres)) this.postgres = this.cluster.launch(this.ports.postgres);
      return this.sql("select").catch(() => null);
    }, "PostgreSQL to start");
  }

  /** With its backends, as a power cut would: they get no chance to say goodbye to their clients. */
  async killPostgres() {
    const backends = await this.sql("select pid from pg_stat_activity where pid <> pg_backend_pid()");
    const ended = end(this.postgres, "SIGKILL");
    for (const { pid } of backends) {
      try {
        process.kill(pid, "SIGKILL");
      } catch (error) {
        if (error.code !== "ESRCH") throw error;
      }
    }
    await ended;
  }

  /** It saves nothing, so it comes back empty. */
  async startRedis() {
    this.redis = spawn("redis-server", [
      "--bind",
      "127.0.0.1",
      "--port",
      String(this.ports.redis),
      "--dir",
      this.folder,
      "--save",
      "",
    ]);
    let log = "";
    this.redis.stdout.on("data", (text) => {
      log += text;
    });
    await eventually(() => log.includes("Ready to accept connections"), "Redis to start");
  }

  killRedis() {
    return end(this.redis, "SIGKILL");
  }

  /** What Foyer's processes have logged as errors or written as they died, each once. */
  errorLog() {
    const lines = this.commands.flatMap(({ stdout, stderr }) => `${stdout}\n${stderr}`.split("\n"));
    const errors = lines.flatMap((line) => line.match(/"level":"error".*?"message":"(.*?)",/)?.[1] ?? []);
    const deaths = this.commands.filter(({ process }) => process.exitCode > 0).map((command) => command.errorLog());
    return [...new Set(errors), ...deaths].join("\n");
  }

  async close() {
    await Promise.all(this.commands.map(({ process }) => end(process, "SIGKILL")));
    await Promise.all([this.killRedis(), end(this.postgres, "SIGINT")]);
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
  }
}
