import { spawn } from "node:child_process";
import { once } from "node:events";
import { openSync, readFileSync } from "node:fs";
import type { Closers } from "../cli/closers";

/** Starts a Node server in a process of its own, with its log in a file. Returns the loopback URL that it prints. */
export function startServer(
  closers: Closers,
  script: string,
  args: readonly string[],
  env: NodeJS.ProcessEnv,
  logFile: string,
): Promise<string> {
  const child = spawn(process.execPath, [script, ...args], {
    env: { PATH: process.env.PATH, ...env },
    stdio: ["ignore", "pipe", openSync(logFile, "w")],
  });
  const exited = once(child, "exit");
  closers.add(() => child.kill() && exited);
  return new Promise((resolve, reject) => {
    child.stdout?.on("data", (text) => {
      const url = /http:\/\/127\.0\.0\.1:\d+/.exec(String(text));
      if (url) resolve(url[0]);
    });
    void exited.then(() => reject(new Error(`${script} stopped: ${readFileSync(logFile, "utf8").slice(-2000)}`)));
  });
}
