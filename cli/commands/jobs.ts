import { parseArgs } from "node:util";
import { type FailedJob, type Module, StartupError } from "#kernel";
import { findFailedJobs, requeueEmails, requeueJobs } from "../../server/commands/failed-work";
import { readConfig } from "../../server/settings/config";

const NAME = { name: { type: "string" } } as const;

function reportQueued(count: number, noun: string): void {
  process.stdout.write(`Queued ${count} ${noun}${count === 1 ? "" : "s"} again, for the server or a worker to run.\n`);
}

function lineOf({ id, failedAt, name, payload, lastError }: FailedJob): string {
  return `${id}  ${failedAt.toISOString()}  ${name}  ${JSON.stringify(payload)}  ${lastError?.replace(/\s+/g, " ") ?? ""}`;
}

export async function failedJobs(args: string[], modules: readonly Module[]): Promise<void> {
  const { values } = parseArgs({ args, options: { ...NAME, json: { type: "boolean", default: false } } });
  const jobs = await findFailedJobs(readConfig(process.env, false, modules), values.name);
  process.stdout.write(`${values.json ? JSON.stringify(jobs) : jobs.map(lineOf).join("\n") || "No job has failed."}\n`);
}

export async function retryJobs(args: string[], modules: readonly Module[]): Promise<void> {
  const options = { ...NAME, all: { type: "boolean", default: false } } as const;
  const { values, positionals: ids } = parseArgs({ args, options, allowPositionals: true });
  if ([ids.length > 0, values.name !== undefined, values.all].filter(Boolean).length !== 1)
    throw new StartupError("say which jobs, in one way: foyer retry-jobs ID... | --name NAME | --all");
  reportQueued(await requeueJobs(readConfig(process.env, false, modules), ids, values.name), "job");
}

export async function retryEmails(args: string[], modules: readonly Module[]): Promise<void> {
  parseArgs({ args, options: {} });
  reportQueued(await requeueEmails(readConfig(process.env, false, modules)), "e-mail");
}
