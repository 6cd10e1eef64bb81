import sql, { empty, type Sql } from "sql-template-tag";
import type { Context } from "../context/context";
import { type Page, type PageRequest, readPage } from "../context/paging/page";
import type { Transaction } from "../context/transaction";
import { andEquals, isUuid, type RowOf, type Source } from "../database/table";
import { notFound } from "../values/errors";
import { OutboxJobs } from "./outbox-job.entity";

/** A job that used up its tries. */
export type FailedJob = RowOf<typeof OutboxJobs> & { readonly failedAt: Date };

const FailedJobs = OutboxJobs as Source<unknown> as Source<FailedJob>;

const hasFailed = (name: string | undefined): Sql => sql`failed_at is not null ${andEquals(sql`name`, name)}`;

/** The latest failure first. */
export function listFailedJobs(ctx: Context, name: string | undefined, page: PageRequest): Promise<Page<FailedJob>> {
  const sort = { failedAt: "timestamptz", id: "uuid" } as const;
  return readPage(ctx, { source: FailedJobs, where: hasFailed(name), sort, descending: true }, page);
}

/** Each gets a new id, as its queue may not yet have let go of the old one, and would then ignore it. */
async function requeue(tx: Transaction, name: string | undefined, only: Sql = empty): Promise<number> {
  const requeued = await tx.rows(sql`
    update kernel.outbox_jobs
    set id = gen_random_uuid(), created_at = ${tx.clock.now()}, queued_at = null, failed_at = null, last_error = null
    where ${hasFailed(name)} ${only} returning 1`);
  return requeued.length;
}

/** Starts the job afresh, with all its retries. */
export async function retryFailedJob(tx: Transaction, id: string): Promise<void> {
  if (!isUuid(id) || (await requeue(tx, undefined, sql`and id = ${id}`)) === 0) throw notFound("Failed job");
}

/** All of them, or all with one name. Tells how many that was. */
export function retryFailedJobs(tx: Transaction, name: string | undefined): Promise<number> {
  return requeue(tx, name);
}
