// Measures Foyer beside its baselines. docs/performance.md gives the method.
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { Closers } from "../server/start/closers";
import { Bench, type Build, type Options } from "./harness";
import { PARTS, runParts } from "./parts";
import { Report } from "./report";

const FLAGS = {
  json: { type: "string" },
  only: { type: "string", multiple: true },
  against: { type: "string" },
  rounds: { type: "string" },
  quick: { type: "boolean", default: false },
} as const;

function otherBuild(path: string): Build {
  if (!existsSync(join(path, "dist/cli/main.js"))) throw new Error(`${path} is not a built checkout of Foyer.`);
  return { name: "other", root: resolve(path) };
}

async function main(closers: Closers, stop: AbortSignal): Promise<void> {
  const { values, positionals } = parseArgs({ options: FLAGS, allowPositionals: true });
  const named = [...positionals, ...(values.only ?? [])];
  const unknown = named.find((part) => !PARTS.includes(part));
  if (unknown !== undefined) throw new Error(`There is no part "${unknown}". The parts are ${PARTS.join(", ")}.`);
  const own: Build = { name: "foyer", root: join(__dirname, "../..") };
  if (!/^[1-9]\d?$/.test(values.rounds ?? "1")) throw new Error("--rounds must be a number from 1 to 99.");
  const builds: Options["builds"] = values.against ? [own, otherBuild(values.against)] : [own];
  const options: Options = { builds, quick: values.quick, rounds: Number(values.rounds) || undefined };
  const report = new Report(options, values.json);
  await runParts(await Bench.open(options, closers), named.length > 0 ? named : PARTS, report, stop);
  report.print();
  if (report.hasFailures) process.exitCode = 1;
}

const [closers, stop] = [new Closers(), new AbortController()];
let closing: Promise<void> | undefined;
const close = (): Promise<void> => {
  closing ??= closers.closeAll();
  return closing;
};
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, () => {
    stop.abort();
    void close().finally(() => process.exit(1));
  });
}
void main(closers, stop.signal)
  .catch((error) => {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
  })
  .finally(close);
