import { Context, type Services, sql } from "#kernel";
import type { JobRunner } from "#kernel/internal";
import { until } from "./until";

/** Waits until every job has succeeded or is waiting to be retried. */
export async function settleJobs({ services, jobs }: { services: Services; jobs: JobRunner }): Promise<void> {
  await jobs.wake();
  const pending = sql`select from kernel.outbox_jobs where last_error is null limit 1`;
  await until(async () => (await Context.background(services).rows(pending)).length === 0, "jobs to finish");
}
