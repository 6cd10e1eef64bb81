// In a rush, queueing a small job costs more than running it, so new ones that are due together share a queue entry.
import { SECOND } from "../clock";

const LARGEST_BUNDLE = 25;
/** Well within the minute after which each job is offered again by itself, so that it never runs twice at once. */
const BUNDLE_LIFE = 10 * SECOND;

export function inBundles(ids: readonly string[]): string[][] {
  const count = Math.ceil(ids.length / LARGEST_BUNDLE);
  return Array.from({ length: count }, (_, index) => ids.slice(index * LARGEST_BUNDLE, (index + 1) * LARGEST_BUNDLE));
}

/** Runs the jobs in turn. Returns those that need an entry of their own: from the first to fail or to be too late. */
export async function runBundle(
  ids: readonly string[],
  queuedAt: number,
  run: (id: string) => Promise<void>,
): Promise<readonly string[]> {
  for (const [index, id] of ids.entries()) {
    if (Date.now() > queuedAt + BUNDLE_LIFE) return ids.slice(index);
    try {
      await run(id);
    } catch {
      return ids.slice(index);
    }
  }
  return [];
}
