import { type Job, Queue, Worker, type WorkerOptions } from "bullmq";
import type { Services } from "../context/context";
import { SECOND } from "../values/clock";
import { postgresBackends } from "./postgres-queues";
import type { RedisLink } from "./redis-link";

export type JobQueue = Pick<Queue, "add" | "addBulk" | "upsertJobScheduler" | "promoteJobs" | "getDelayed" | "close">;

export type QueueEntry = Pick<Job<{ bundle?: string[] }>, "id" | "name" | "data" | "attemptsMade" | "timestamp">;

export interface OpenQueue {
  readonly queue: JobQueue;
  close(): Promise<void>;
}

/** A live worker renews its jobs' locks. A dead one's jobs go to another within the sum of these, or a little more. */
const TAKEOVER = { lockDuration: 10 * SECOND, stalledInterval: 3 * SECOND };
const QUIET_MILLISECONDS = 30 * SECOND;
/** On PostgreSQL a bulk add creates and drops two tables, which is not worth it for a few entries. */
const MOST_ADDED_SINGLY = 10;

export async function addEntries(queue: JobQueue, entries: Parameters<JobQueue["addBulk"]>[0]): Promise<void> {
  if (entries.length > MOST_ADDED_SINGLY) await queue.addBulk(entries);
  else for (const { name, data, opts } of entries) await queue.add(name, data, opts);
}

/** Opens a BullMQ queue with its worker: on Redis if there is one, else on PostgreSQL. */
export async function openQueue(
  { database, log }: Services,
  redis: RedisLink | null,
  name: string,
  process: (entry: QueueEntry) => Promise<void>,
  given: Pick<WorkerOptions, "concurrency" | "settings">,
): Promise<OpenQueue> {
  const options = { ...TAKEOVER, ...given };
  const backends = postgresBackends(database);
  const queue = redis
    ? new Queue(name, { prefix: redis.prefix, connection: redis.client })
    : new Queue(name, { connection: database.url }, backends);
  const worker = redis
    ? new Worker(name, process, { ...options, prefix: redis.prefix, connection: redis.connection })
    : new Worker(name, process, { ...options, connection: database.url }, backends);
  let quietUntil = 0;
  for (const emitter of [queue, worker] as NodeJS.EventEmitter[]) {
    emitter.on("error", (err) => {
      // A lost connection reports every attempt to reconnect.
      if (Date.now() < quietUntil) return;
      quietUntil = Date.now() + QUIET_MILLISECONDS;
      log.warn({ err, queue: name }, "the job queue met an error, and will carry on");
    });
  }
  await Promise.all([queue.waitUntilReady(), worker.waitUntilReady()]);
  return {
    queue: queue as JobQueue,
    async close() {
      // A gentle close waits to report its jobs to Redis, which would be for ever if Redis is away.
      await worker.close(redis !== null && !(await redis.answers()));
      await queue.close();
      // Its connections may still be saying goodbye, and would report the embedded database's shutdown as a fault.
      quietUntil = Number.POSITIVE_INFINITY;
    },
  };
}
