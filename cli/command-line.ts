import type { Module } from "#kernel";
import { packageVersion } from "../server/files/package-files";

const USAGE = `Usage: foyer COMMAND

  serve [--demo]   Run the server. --demo seeds two sandbox tenants and writes their tokens to demo.json.
                   Beside a live tenant, it needs --force.
  init             Create a tenant and its owner, and print a token once.
                   --name TEXT  --email ADDRESS  --slug TEXT  --timezone ZONE  --currency CODE  --sandbox  --platform-admin
  backup FILE      Write the database, the secret and uploaded files to FILE. The server may be running.
  restore FILE     Fill an empty data folder from a backup.
  verify           Check that nothing is oversold, charged twice or lost. Exits with 1 if it is.
  doctor           Check the settings, the services and the keys, and change nothing. Exits with 1 on an error.
                   --json  --strict (exit with 1 on a warning too)
  rotate-secret    Replace the secret, and encrypt what is stored with the new one. The server may be running.
                   --revoke (end the tokens and links that the old one signed)  --force
  failed-jobs      List the jobs that used up their tries.
                   --name TEXT  --json
  retry-jobs       Run failed jobs again.
                   ID... | --name TEXT | --all
  retry-emails     Send every failed e-mail again.

To develop a module:
  generate-migration MODULE NAME
                   Write a migration from the changes to its entities. It needs no database.
                   --folder PATH  --snapshot (only bring the snapshot up to date)

To run as separate replicas:
  migrate [--demo] Bring the database up to date.
  gateway          Serve GraphQL, sockets and REST, calling the subgraphs over HTTP.
  subgraph NAME    Serve one subgraph.
  worker           Run jobs and schedules.

Settings are environment variables; see docs/configuration.md.
`;

type Command = (args: string[], modules: readonly Module[]) => Promise<void>;

// Loaded on demand, so that --help answers at once.
const COMMANDS: ReadonlyMap<string, () => Promise<Command>> = new Map([
  ["serve", async () => (await import("./commands/serve.js")).serve("all")],
  ["gateway", async () => (await import("./commands/serve.js")).serve("gateway")],
  ["subgraph", async () => (await import("./commands/serve.js")).serve("subgraph")],
  ["worker", async () => (await import("./commands/serve.js")).serve("worker")],
  ["migrate", async () => (await import("./commands/migrate.js")).migrate],
  ["generate-migration", async () => (await import("./commands/generate-migration.js")).generate],
  ["init", async () => (await import("./commands/init.js")).init],
  ["backup", async () => (await import("./commands/backup.js")).backup],
  ["restore", async () => (await import("./commands/restore.js")).restore],
  ["verify", async () => (await import("./commands/verify.js")).verify],
  ["doctor", async () => (await import("./commands/doctor.js")).doctor],
  ["rotate-secret", async () => (await import("./commands/rotate-secret.js")).rotate],
  ["failed-jobs", async () => (await import("./commands/jobs.js")).failedJobs],
  ["retry-jobs", async () => (await import("./commands/jobs.js")).retryJobs],
  ["retry-emails", async () => (await import("./commands/jobs.js")).retryEmails],
]);

/** These report unknown settings in their own way: servers in their JSON log, and `doctor` among its findings. */
const REPORT_FOR_THEMSELVES = ["serve", "gateway", "subgraph", "worker", "doctor"];

async function warnOfUnknownSettings(modules: readonly Module[]): Promise<void> {
  for (const warning of (await import("../server/settings/unknown-settings.js")).unknownSettings(process.env, modules))
    process.stderr.write(`foyer: warning: ${warning}\n`);
}

/** OpenTelemetry's SDK is not even loaded unless a collector is named. */
async function withTraces(serviceName: string, work: () => Promise<void>): Promise<void> {
  if (!process.env.OTEL_EXPORTER_OTLP_ENDPOINT?.trim()) return work();
  const flush = (await import("../server/observability/export-traces.js")).exportTraces(serviceName);
  return work().finally(flush);
}

async function run([name = "help", ...args]: string[], modules: readonly Module[]): Promise<number> {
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
    if (!REPORT_FOR_THEMSELVES.includes(name)) await warnOfUnknownSettings(modules);
    const part = name === "subgraph" ? args.find((word) => !word.startsWith("-")) : name;
    await withTraces(name === "serve" ? "foyer" : `foyer-${part}`, async () => (await load())(args, modules));
    return 0;
  } catch (error) {
    const { name: kind, code = "", message, stack } = error as NodeJS.ErrnoException;
    const badUsage = String(code).startsWith("ERR_PARSE_ARGS");
    process.stderr.write(`foyer: ${badUsage || kind === "StartupError" ? message.split("\n")[0] : stack}\n`);
    return badUsage ? 2 : 1;
  }
}

export interface CommandLineOptions {
  /** An app's own, which run beside the built-in ones. */
  readonly modules?: readonly Module[];
}

/** Runs the command that the process's arguments name, as `foyer` does, and then ends the process with its status. */
export function runCommandLine({ modules = [] }: CommandLineOptions = {}): void {
  // The empty write ends after all before it, so that a long report is not cut short in a pipe.
  void run(process.argv.slice(2), modules).then((status) => process.stdout.write("", () => process.exit(status)));
}
