import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Client as PostgresClient } from "pg";
import { freePort } from "../../cli/embedded-postgres";
import { Cluster, DATABASE_USER } from "../../cli/embedded-postgres/cluster";
import { Command } from "../support/command";
import { eventually } from "./patience";

export const isRunning = (child) => child !== undefined && child.exitCode === null && child.signalCode === null;

async function end(child, signal) {
  if (!isRunning(child)) return;
  child.kill(signal);
  await once(child, "exit");
}

/** A server, a worker, PostgreSQL and Redis: each a process of this run's own, on a loopback port that it keeps. */
export class Site {
  folder = mkdtempSync(join(tmpdir(), "foyer-faults-"));
  cluster = new Cluster(this.folder);
  commands = [];

  async open(settings) {
    if (spawnSync("redis-server", ["--version"]).error)
      throw new Error("The fault test needs redis-server on the PATH");
    await this.cluster.createIfMissing();
    this.ports = { postgres: await freePort(), redis: await freePort(), server: await freePort() };
    this.url = `http://127.0.0.1:${this.ports.server}`;
    this.env = {
      FOYER_DATA_DIR: this.folder,
      DATABASE_URL: `postgresql://${DATABASE_USER}:${this.cluster.password}@127.0.0.1:${this.ports.postgres}/postgres`,
      REDIS_URL: `redis://127.0.0.1:${this.ports.redis}`,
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

  async launch(name, env) {
    const command = this.run([name], env);
    await eventually(
      () => command.stdout.includes("is ready") || !isRunning(command.process),
      `foyer ${name} to start`,
    );
    if (!isRunning(command.process)) throw new Error(`foyer ${name} did not start: ${command.errorLog()}`);
    return command;
  }

  async startServer() {
    this.server = await this.launch("serve", { PORT: String(this.ports.server) });
  }

  async startWorker() {
    this.worker = await this.launch("worker");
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
    rmSync(this.folder, { recursive: true, force: true });
  }
}
