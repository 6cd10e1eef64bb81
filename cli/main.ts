#!/usr/bin/env node
import nodeModule from "node:module";
import { packageVersion } from "./package-files";

const USAGE = `Usage: foyer COMMAND

  serve [--demo]   Run the server. --demo seeds two sandbox tenants and writes their tokens to demo.json.
  init             Create a tenant and its owner, and print a token once.
                   --name TEXT  --email ADDRESS  --slug TEXT  --timezone ZONE  --sandbox  --platform-admin
  backup FILE      Write the database, the secret and uploaded files to FILE. The server may be running.
  restore FILE     Fill an empty data folder from a backup.
  verify           Check that nothing is oversold, charged twice or lost. Exits with 1 if it is.

To run as separate replicas:
  migrate [--demo] Bring the database up to date.
  gateway          Serve GraphQL, sockets and REST, calling the subgraphs over HTTP.
  subgraph NAME    Serve one subgraph.
  worker           Run jobs and schedules.

Settings are environment variables; see docs/configuration.md.
`;

type Command = (args: string[]) => Promise<void>;

// Loaded on demand, so that --help answers at once.
const COMMANDS: ReadonlyMap<string, () => Promise<Command>> = new Map([
  ["serve", async () => (await import("./commands/serve.js")).serve("all")],
  ["gateway", async () => (await import("./commands/serve.js")).serve("gateway")],
  ["subgraph", async () => (await import("./commands/serve.js")).serve("subgraph")],
  ["worker", async () => (await import("./commands/serve.js")).serve("worker")],
  ["migrate", async () => (await import("./commands/migrate.js")).migrate],
  ["init", async () => (await import("./commands/init.js")).init],
  ["backup", async () => (await import("./commands/backup.js")).backup],
  ["restore", async () => (await import("./commands/restore.js")).restore],
  ["verify", async () => (await import("./commands/verify.js")).verify],
]);

/** OpenTelemetry's SDK is not even loaded unless a collector is named. */
async function withTraces(serviceName: string, work: () => Promise<void>): Promise<void> {
  if (!process.env.OTEL_EXPORTER_OTLP_ENDPOINT?.trim()) return work();
  const flush = (await import("./observability/export-traces.js")).exportTraces(serviceName);
  return work().finally(flush);
}

async function main([name = "help", ...args]: string[]): Promise<number> {
  if ([name, ...args].some((word) => word === "--help" || word === "-h") || name === "help" || name === "--version") {
    process.stdout.write(name === "--version" ? `${packageVersion()}\n` : USAGE);
    return 0;
  }
  const load = COMMANDS.get(name);
  if (!load) {
    process.stderr.write(`foyer: there is no command ${name}; see foyer --help\n`);
    return 2;
  }
  try {
    const part = name === "subgraph" ? args.find((word) => !word.startsWith("-")) : name;
    await withTraces(name === "serve" ? "foyer" : `foyer-${part}`, async () => (await load())(args));
    return 0;
  } catch (error) {
    const { name: kind, code = "", message, stack } = error as NodeJS.ErrnoException;
    const badUsage = String(code).startsWith("ERR_PARSE_ARGS");
    process.stderr.write(`foyer: ${badUsage || kind === "StartupError" ? message.split("\n")[0] : stack}\n`);
    return badUsage ? 2 : 1;
  }
}

// graphql-js and other libraries make slow checks for their own developers unless they are told this before they load.
process.env.NODE_ENV ??= "production";
// From Node 22 on, later starts reuse the compiled code of this one.
(nodeModule as { enableCompileCache?(): unknown }).enableCompileCache?.();
void main(process.argv.slice(2)).then((status) => process.exit(status));
