import { createPostgresBackend, type Job, Queue, Worker, type WorkerOptions } from "bullmq";
import type { Services } from "../context";

export type JobQueue = Pick<Queue, "addBulk" | "upsertJobScheduler" | "promoteJobs" | "getDelayed" | "close">;

export interface OpenQueue {
  readonly queue: JobQueue;
  close(): Promise<void>;
}

/** Opens a BullMQ queue with its worker: on Redis if one is configured, else on PostgreSQL. */
export async function openQueue(
  { settings, database, log }: Services,
  name: string,
  process: (job: Pick<Job, "id" | "name" | "data" | "attemptsMade">) => Promise<void>,
  options: Pick<WorkerOptions, "concurrency" | "settings">,
): Promise<OpenQueue> {
  const redis = { url: settings.redisUrl ?? "" };
  const postgres = { connectionString: database.url, max: 2 };
  const queue = settings.redisUrl
    ? new Queue(name, { connection: redis })
    : new Queue(name, { connection: postgres }, createPostgresBackend);
  const worker = settings.redisUrl
    ? new Worker(name, process, { ...options, connection: redis })
    : new Worker(name, process, { ...options, connection: postgres }, createPostgresBackend);
  for (const emitter of [queue, worker] as NodeJS.EventEmitter[]) {
    emitter.on("error", (err) => log.warn({ err, queue: name }, "the job queue lost its connection"));
  }
  await Promise.all([queue.waitUntilReady(), worker.waitUntilReady()]);
  return {
    queue: queue as JobQueue,
    async close() {
      await worker.close();
      await queue.close();
    },
  };
}
