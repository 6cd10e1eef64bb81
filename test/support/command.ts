import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { until } from "../../testing/until";
import { Client } from "./client";

export const ROOT = join(__dirname, "../..");

/** The built `foyer` command in a process of its own, with only the settings given. */
export class Command extends Client {
  stdout = "";
  stderr = "";
  clock = { now: () => new Date(), in: (milliseconds) => new Date(Date.now() + milliseconds).toISOString() };

  constructor(
    args,
    env,
    { root = ROOT, script = join(root, "dist/cli/main.js"), node = process.execPath, ...options } = {},
  ) {
    super();
    this.env = { PATH: process.env.PATH, PORT: "0", ...env };
    this.process = spawn(node, [script, ...args], { env: this.env, ...options });
    for (const stream of ["stdout", "stderr"])
      this.process[stream].on("data", (text) => Object.assign(this, { [stream]: this[stream] + text }));
    this.exited = once(this.process, "close").then(([status]) => ({
      status,
      stdout: this.stdout,
      stderr: this.stderr,
    }));
  }

  async ready() {
    await until(() => this.stdout.includes("is ready") || this.process.exitCode !== null, "the server to start");
    this.url = this.stdout.match(/(http:\S+)\/graphql/)?.[1];
    if (!this.url) throw new Error(`The server did not start: ${this.stderr}`);
    return this;
  }

  get demo() {
    return JSON.parse(readFileSync(join(this.env.FOYER_DATA_DIR, "demo.json"), "utf8"));
  }

  stop(signal = "SIGTERM") {
    this.process.kill(signal);
    return this.exited;
  }

  errorLog() {
    return this.stderr.slice(-3000);
  }
}
