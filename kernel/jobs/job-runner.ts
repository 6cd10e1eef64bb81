import sql from "sql-template-tag";
import { Context, type Services } from "../context/context";
import type { Job, Schedule } from "../context/job";
import { groupBy } from "../context/loaders";
import { isAnyOf } from "../database/table";
import { messageWithoutValues } from "../database/wire/statements";
import { Pump } from "../runtime/pump";
import { tracedRoot } from "../runtime/tracing";
import { inBundles, runBundle } from "./bundles";
import { Lanes } from "./lanes";
import { addEntries, type JobQueue, type OpenQueue, openQueue, type QueueEntry } from "./queues";
import { RedisLink } from "./redis-link";

const BATCH = 200;
const PACE = { pollMilliseconds: 500, gatherMilliseconds: 200 };
/** Eight of its jobs run at once. The rest of its workers are for overtaking those that hang. */
const SHARED_QUEUE = { name: "jobs", concurrency: 32, lanes: 8 };
const TIDY = { removeOnComplete: true, removeOnFail: true };

interface OpenJob {
  readonly id: string;
  readonly payload: never;
}

interface DueJob {
  readonly id: string;
  readonly name: string;
  /** Whether it is in no queue yet, and has never been tried. */
  readonly isNew: boolean;
}

/**
 * Moves jobs from the outbox to BullMQ and runs them. A job's row stays until the job succeeds, and is
 * offered again each minute under the same id, so a queue that loses its contents loses no work.
 * An emptied Redis is noticed at the next poll, and gets every open job and schedule back at once.
 */
export class JobRunner {
  private readonly jobs: ReadonlyMap<string, Job<never>>;
  private readonly opened: OpenQueue[] = [];
  private readonly pump: Pump;
  private readonly queues = new Map<string, JobQueue>();
  private scheduleQueue: JobQueue | null = null;
  private redis: Promise<RedisLink> | null = null;

  constructor(
    private readonly services: Services,
    jobs: readonly Job<never>[],
    private readonly schedules: readonly Schedule[],
  ) {
    this.jobs = new Map(jobs.map((job) => [job.name, job]));
    this.pump = new Pump(
      () => this.dispatch(),
      PACE,
      (err) => services.log.warn({ err }, "jobs could not be queued"),
    );
  }

  queueOf(jobName: string): JobQueue {
    const queue = this.queues.get(jobName) ?? this.queues.get(SHARED_QUEUE.name);
    if (!queue) throw new Error("The job runner has not started");
    return queue;
  }

  async start(): Promise<void> {
    const backoffStrategy = (attemptsMade: number, _type?: string, _error?: Error, job?: { name: string }): number =>
      this.jobs.get(job?.name ?? "")?.retryDelays[attemptsMade - 1] ?? 0;
    const redis = await this.openRedis();
    const lanes = new Lanes(SHARED_QUEUE.lanes);
    for (const { name, concurrency } of [SHARED_QUEUE, ...this.jobs.values()].filter((job) => job.concurrency)) {
      const run = (entry: QueueEntry): Promise<void> =>
        name === SHARED_QUEUE.name ? lanes.run(() => this.runEntry(entry)) : this.runEntry(entry);
      const opened = await openQueue(this.services, redis, name, run, { concurrency, settings: { backoffStrategy } });
      this.opened.push(opened);
      this.queues.set(name, opened.queue);
    }
    this.pump.start();
  }

  /** Schedules have their own queue, so a backlog of jobs never delays a sweep. */
  async startSchedules(): Promise<void> {
    const concurrency = Math.max(1, this.schedules.length);
    const opened = await openQueue(
      this.services,
      await this.openRedis(),
      "schedules",
      (job) => this.runSchedule(job.name),
      { concurrency },
    );
    this.opened.push(opened);
    this.scheduleQueue = opened.queue;
    await this.registerSchedules();
  }

  async runSchedule(name: string): Promise<void> {
    const ctx = Context.background(this.services);
    try {
      const schedule = this.schedules.find((known) => known.name === name);
      if (schedule)
        await tracedRoot(`schedule ${name}`, { "foyer.request_id": ctx.request.id }, () => schedule.run(ctx));
    } catch (err) {
      this.services.log.error({ err, schedule: name, requestId: ctx.request.id }, "a scheduled job failed");
      throw err;
    }
  }

  wake(): Promise<void> {
    return this.pump.wake();
  }

  async stop(): Promise<void> {
    await this.pump.stop();
    await this.services.database.watchdog.during(() =>
      Promise.all(this.opened.splice(0).map((opened) => opened.close())),
    );
    // A link that never opened has already stopped the start, with its own message.
    (await this.redis?.catch(() => null))?.close();
  }

  private async openRedis(): Promise<RedisLink | null> {
    const { redisUrl } = this.services.settings;
    if (redisUrl) this.redis ??= RedisLink.open(this.services, redisUrl);
    return this.redis;
  }

  private async registerSchedules(): Promise<void> {
    for (const { name, everyMilliseconds } of this.schedules) {
      await this.scheduleQueue?.upsertJobScheduler(name, { every: everyMilliseconds }, { name, opts: TIDY });
    }
  }

  /** A job that is still in its queue is not added twice, because it is offered under the same id. */
  private async restoreQueues(): Promise<void> {
    await this.services.database.rows(sql`
      update kernel.outbox_jobs set queued_at = null where failed_at is null and queued_at is not null`);
    await this.registerSchedules();
  }

  private async dispatch(): Promise<boolean> {
    await (await this.redis)?.restoreIfEmptied(() => this.restoreQueues());
    const due = await this.services.database.rows<DueJob>(sql`
      with due as (
        select id, name, queued_at is null and last_error is null as "isNew" from kernel.outbox_jobs
        where failed_at is null and (queued_at is null or queued_at < now() - interval '1 minute')
        limit ${BATCH} for update skip locked
      ), marked as (update kernel.outbox_jobs set queued_at = now() where id = any(array(select id from due)))
      select * from due`);
    try {
      await this.offer(due);
    } catch (error) {
      await this.services.database.rows(sql`
        update kernel.outbox_jobs set queued_at = null where id = any(${due.map(({ id }) => id)}::uuid[])`);
      throw error;
    }
    return due.length === BATCH;
  }

  private async offer(due: readonly DueJob[]): Promise<void> {
    for (const [name, ofName] of groupBy(due, (job) => job.name)) {
      const ids = ofName.map(({ id }) => id);
      if (this.jobs.get(name)?.bundles && ids.length > 1 && ofName.every(({ isNew }) => isNew))
        await addEntries(
          this.queueOf(name),
          inBundles(ids).map((bundle) => ({ name, data: { bundle }, opts: TIDY })),
        );
      else await this.offerEach(name, ids);
    }
  }

  private async offerEach(name: string, ids: readonly string[]): Promise<void> {
    const attempts = (this.jobs.get(name)?.retryDelays.length ?? 0) + 1;
    await addEntries(
      this.queueOf(name),
      ids.map((id) => ({ name, data: {}, opts: { ...TIDY, jobId: id, attempts, backoff: { type: "custom" } } })),
    );
  }

  private async runEntry({ id, name, data, attemptsMade, timestamp }: QueueEntry): Promise<void> {
    const job = this.jobs.get(name);
    // A job of a newer release keeps its row until a worker that knows it comes by.
    if (!job) return;
    const { database } = this.services;
    const open = await database.rows<OpenJob>(sql`
      select id, payload from kernel.outbox_jobs where id ${isAnyOf(data.bundle ?? [String(id)])} and failed_at is null`);
    const done: string[] = [];
    const run = async (own: OpenJob): Promise<void> => {
      await this.runJob(job, own, data.bundle ? 0 : attemptsMade);
      done.push(own.id);
    };
    if (data.bundle) await runBundle(open, timestamp, run);
    else if (open[0]) await run(open[0]);
    if (done.length > 0) await database.rows(sql`delete from kernel.outbox_jobs where id ${isAnyOf(done)}`);
    const left = open.slice(done.length).map((own) => own.id);
    if (left.length > 0) await this.offerEach(name, left);
  }

  private async runJob(job: Job<never>, { id, payload }: OpenJob, earlierTries: number): Promise<void> {
    const [ctx, { name }] = [Context.background(this.services, id), job];
    try {
      await tracedRoot(`job ${name}`, { "foyer.request_id": id }, () => job.run(ctx, payload, earlierTries));
    } catch (err) {
      const givenUp = earlierTries >= job.retryDelays.length;
      this.services.log[givenUp ? "error" : "warn"](
        { err, job: name, requestId: id },
        givenUp ? "a job failed for good" : "a job will be retried",
      );
      await ctx.rows(sql`
        update kernel.outbox_jobs set last_error = ${messageWithoutValues(err)}, failed_at = ${givenUp ? ctx.clock.now() : null}
        where id = ${id}`);
      throw err;
    }
  }
}
