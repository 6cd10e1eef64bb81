// In a rush, queueing a small job costs more than running it, so new ones that are due together share a queue entry.
import { SECOND } from "../values/clock";

const LARGEST_BUNDLE = 25;
/** Well within the minute after which each job is offered again by itself, so that it never runs twice at once. */
const BUNDLE_LIFE = 10 * SECOND;

export function inBundles(ids: readonly string[]): string[][] {
  const count = Math.ceil(ids.length / LARGEST_BUNDLE);
  return Array.from({ length: count }, (_, index) => ids.slice(index * LARGEST_BUNDLE, (index + 1) * LARGEST_BUNDLE));
}

/** Runs the jobs in turn, up to the first that fails or is too late. That one and the rest need entries of their own. */
export async function runBundle<Job>(
  jobs: readonly Job[],
  queuedAt: number,
  run: (job: Job) => Promise<void>,
): Promise<void> {
  try {
    for (const job of jobs) if (Date.now() <= queuedAt + BUNDLE_LIFE) await run(job);
  } catch {
    // The job has logged and recorded its own failure.
  }
}
