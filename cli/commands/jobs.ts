import { parseArgs } from "node:util";
import {
  type Context,
  type FailedJob,
  Failure,
  listFailedJobs,
  retryFailedJob,
  retryFailedJobs,
  StartupError,
  transact,
} from "#kernel";
import { assembleModules } from "../../server/modules/assemble";
import { readConfig } from "../../server/settings/config";
import { withClosers } from "../../server/start/closers";
import { existingVault, openExistingDatabase, visitorContext } from "../../server/start/existing-installation";
import { retryFailedEmails } from "../../subgraphs/integrations";

const NAME = { name: { type: "string" } } as const;
const PAGE = 200;

function withContext<Result>(work: (ctx: Context) => Promise<Result>): Promise<Result> {
  const config = readConfig(process.env, false);
  return withClosers(async (closers) => {
    const database = await openExistingDatabase(config, closers);
    return work(visitorContext(config, database, await existingVault(database, config)));
  });
}

async function allFailedJobs(ctx: Context, name: string | undefined): Promise<FailedJob[]> {
  const jobs: FailedJob[] = [];
  for (let after: string | undefined; ; ) {
    const { nodes, hasNextPage, cursorOf } = await listFailedJobs(ctx, name, { first: PAGE, after });
    jobs.push(...nodes);
    const last = nodes.at(-1);
    if (!hasNextPage || !last) return jobs;
    after = cursorOf(last);
  }
}

/** Asked only when nothing matched, as a job that another release left may have a name that this one lacks. */
function requireKnownName(name: string | undefined): void {
  const known = assembleModules()
    .jobs.map((job) => job.name)
    .sort();
  if (name !== undefined && !known.includes(name))
    throw new StartupError(`no job is named ${name}; the names are ${known.join(", ")}`);
}

function reportQueued(count: number, noun: string): void {
  process.stdout.write(`Queued ${count} ${noun}${count === 1 ? "" : "s"} again, for the server or a worker to run.\n`);
}

function lineOf({ id, failedAt, name, payload, lastError }: FailedJob): string {
  return `${id}  ${failedAt.toISOString()}  ${name}  ${JSON.stringify(payload)}  ${lastError?.replace(/\s+/g, " ") ?? ""}`;
}

export async function failedJobs(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: { ...NAME, json: { type: "boolean", default: false } } });
  const jobs = await withContext((ctx) => allFailedJobs(ctx, values.name));
  if (jobs.length === 0) requireKnownName(values.name);
  process.stdout.write(`${values.json ? JSON.stringify(jobs) : jobs.map(lineOf).join("\n") || "No job has failed."}\n`);
}

function retryEach(ctx: Context, ids: ReadonlySet<string>): Promise<number> {
  return transact(ctx, async (tx) => {
    for (const id of ids)
      await retryFailedJob(tx, id).catch((error) => {
        const isUnknown = error instanceof Failure && error.kind === "not_found";
        throw isUnknown ? new StartupError(`no failed job has the id ${id}, so none was queued`) : error;
      });
    return ids.size;
  });
}

export async function retryJobs(args: string[]): Promise<void> {
  const options = { ...NAME, all: { type: "boolean", default: false } } as const;
  const { values, positionals: ids } = parseArgs({ args, options, allowPositionals: true });
  if ([ids.length > 0, values.name !== undefined, values.all].filter(Boolean).length !== 1)
    throw new StartupError("say which jobs, in one way: foyer retry-jobs ID... | --name NAME | --all");
  const count = await withContext((ctx) =>
    ids.length > 0 ? retryEach(ctx, new Set(ids)) : transact(ctx, (tx) => retryFailedJobs(tx, values.name)),
  );
  if (count === 0) requireKnownName(values.name);
  reportQueued(count, "job");
}

export async function retryEmails(args: string[]): Promise<void> {
  parseArgs({ args, options: {} });
  reportQueued(await withContext((ctx) => transact(ctx, (tx) => retryFailedEmails(tx, null))), "e-mail");
}
