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
import { retryFailedEmails } from "../../subgraphs/integrations";
import type { Config } from "../settings/config";
import { withClosers } from "../start/closers";
import { existingVault, openExistingDatabase, visitorContext } from "../start/existing-installation";

const PAGE = 200;

function withContext<Result>(config: Config, work: (ctx: Context) => Promise<Result>): Promise<Result> {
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
function requireKnownName({ modules }: Config, name: string | undefined): void {
  const known = modules.jobs.map((job) => job.name).sort();
  if (name !== undefined && !known.includes(name))
    throw new StartupError(`no job is named ${name}; the names are ${known.join(", ")}`);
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

export async function findFailedJobs(config: Config, name: string | undefined): Promise<FailedJob[]> {
  const jobs = await withContext(config, (ctx) => allFailedJobs(ctx, name));
  if (jobs.length === 0) requireKnownName(config, name);
  return jobs;
}

/** Those with the ids, or else those of the name, or else all. Returns how many. */
export async function requeueJobs(config: Config, ids: readonly string[], name: string | undefined): Promise<number> {
  const count = await withContext(config, (ctx) =>
    ids.length > 0 ? retryEach(ctx, new Set(ids)) : transact(ctx, (tx) => retryFailedJobs(tx, name)),
  );
  if (count === 0) requireKnownName(config, name);
  return count;
}

export function requeueEmails(config: Config): Promise<number> {
  return withContext(config, (ctx) => transact(ctx, (tx) => retryFailedEmails(tx, null)));
}
