import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync } from "node:fs";

export interface Server {
  readonly url: string;
  /** The most resident memory that it has had, as Linux counts it. */
  peakRssMb(): number;
  stop(): Promise<void>;
}

export interface Launch {
  /** Node's arguments: a script and its own. */
  readonly args: readonly string[];
  readonly env: NodeJS.ProcessEnv;
  readonly logFile: string;
}

/** Starts a Node server in a process of its own, with its log in a file. It is ready once it prints a loopback URL. */
export async function startServer({ args, env, logFile }: Launch): Promise<Server> {
  const log = openSync(logFile, "a");
  const child = spawn(process.execPath, args, {
    env: { PATH: process.env.PATH, ...env },
    stdio: ["ignore", "pipe", log],
  });
  closeSync(log);
  const exited = once(child, "exit");
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout?.on("data", (text) => {
      const printed = /http:\/\/127\.0\.0\.1:\d+/.exec(String(text));
      if (printed) resolve(printed[0]);
    });
    void exited.then(() =>
      reject(new Error(`${args.join(" ")} stopped: ${readFileSync(logFile, "utf8").slice(-2000)}`)),
    );
  });
  return {
    url,
    peakRssMb: () =>
      Math.round(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))?.[1]) / 1024),
    async stop() {
      child.kill();
      await exited;
    },
  };
}
