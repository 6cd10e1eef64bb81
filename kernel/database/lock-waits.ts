import { KeyedSemaphore } from "../runtime/semaphore";
import { SECOND } from "../values/clock";
import { originOf } from "./wire/batch";

/** How long work waits for a lock on its connection without a place. Longer than a busy row's queue usually takes. */
export const BRIEF_WAIT = 400;
/** The same while some lock is known to be stuck, so that a flood of waiters for it passes through the pool quickly. */
const HURRIED_WAIT = 10;

const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/i;

export function isLockTimeout(error: unknown): boolean {
  return Object(error).code === "55P03";
}

/** A wait that may rightly be longer than the usual limit. */
export interface LongWait {
  /** Tells this lock from others. */
  readonly lock: string;
  readonly milliseconds: number;
  /** Finishes the sentence "Gave up waiting for ...". */
  readonly awaited: string;
}

const longWaits = new WeakMap<object, LongWait>();

export function longWaitOf(error: unknown): LongWait | undefined {
  return longWaits.get(Object(error));
}

/** Gives the statement that `taking` waits for a limit of its own. */
export function waitingLonger<Result>(wait: LongWait, taking: Promise<Result>): Promise<Result> {
  return taking.catch((error) => {
    if (isLockTimeout(error)) longWaits.set(error, wait);
    throw error;
  });
}

/** PostgreSQL does not say which lock it was. Statements with one text and the same ids nearly always want the same. */
function lockOf(error: unknown): string {
  const { source, values = [] } = originOf(error)?.statement ?? {};
  const ids = values.filter((value) => UUID.test(String(value)));
  return longWaitOf(error)?.lock ?? JSON.stringify([source?.text, ids.length > 0 ? ids : values]);
}

/** Runs the work from its start, with that `lock_timeout`, and leaves nothing behind if it fails. */
type Attempt<Result> = (lockMilliseconds: number) => Promise<Result>;

/** The work that waits for one lock. */
interface Line {
  members: number;
  /** When one of them last got the lock. */
  movedAt: number;
}

/**
 * Bounds the waits for locks on one pool, and keeps waiters from filling it. Work that has waited briefly is undone and
 * gives its connection back. It then queues in memory, in one line for each lock. Only the first of a line tries
 * again, in one of the places, which are half the pool. Work fails once its line has not moved for the limit, so a
 * rush of any length gets through.
 */
export class LockWaits {
  /** The longest wait of one try. Half the limit, as a row takes two waits: for its queue, then for its holder. */
  readonly waitInPlace: number;
  private readonly lines = new Map<string, Line>();
  private readonly firstInLine = new KeyedSemaphore(1);
  private readonly places: KeyedSemaphore;
  private readonly placeCount: number;
  private placesWanted = 0;

  constructor(
    poolSize: number,
    private readonly limit: number,
  ) {
    this.waitInPlace = limit / 2;
    this.placeCount = Math.max(1, Math.floor(poolSize / 2));
    this.places = new KeyedSemaphore(this.placeCount);
  }

  /** Throws PostgreSQL's own error at the limit. */
  run<Result>(attempt: Attempt<Result>): Promise<Result> {
    return attempt(this.isAnyStuck() ? HURRIED_WAIT : BRIEF_WAIT).catch((error) => this.queueAfter(error, attempt));
  }

  /** For work that is dear to repeat: while places are to spare, it starts in one. */
  runInSparePlace<Result>(attempt: Attempt<Result>): Promise<Result> {
    if (this.lines.size > 0 || this.placesWanted + 1 >= this.placeCount) return this.run(attempt);
    return this.inPlace(() => attempt(this.waitInPlace)).catch((error) => this.queueAfter(error, attempt));
  }

  private isAnyStuck(): boolean {
    for (const { movedAt } of this.lines.values()) if (performance.now() - movedAt >= BRIEF_WAIT) return true;
    return false;
  }

  private inPlace<Result>(work: () => Promise<Result>): Promise<Result> {
    this.placesWanted++;
    return this.places.run("", work).finally(() => this.placesWanted--);
  }

  private async queueAfter<Result>(first: unknown, attempt: Attempt<Result>): Promise<Result> {
    // One clock runs for all its usual waits, as a statement with new ids looks like another lock at each try.
    const waitingSince = new Map<string | undefined, number>();
    for (let error = first; ; ) {
      if (!isLockTimeout(error)) throw error;
      const long = longWaitOf(error);
      const since = waitingSince.get(long?.lock) ?? originOf(error)?.sentAt ?? performance.now();
      const limit = Math.max(this.limit, long?.milliseconds ?? 0);
      const lock = lockOf(error);
      const line = this.lines.get(lock) ?? { members: 0, movedAt: since };
      const timeLeft = (): number => Math.max(since, line.movedAt) + limit - performance.now();
      if (timeLeft() <= 0) throw error;
      this.lines.set(lock, line);
      line.members++;
      try {
        return await this.firstInLine.run(lock, () => this.retry(lock, line, timeLeft, attempt));
      } catch (next) {
        error = next;
        if (isLockTimeout(next) && lockOf(next) === lock) throw next;
        waitingSince.set(long?.lock, Math.max(since, line.movedAt));
      } finally {
        if (--line.members === 0) this.lines.delete(lock);
      }
    }
  }

  /** Tries at least once, so that no work fails for a lock that has become free. */
  private async retry<Result>(
    lock: string,
    line: Line,
    timeLeft: () => number,
    attempt: Attempt<Result>,
  ): Promise<Result> {
    for (;;) {
      try {
        const result = await this.inPlace(() => attempt(this.nextWait(timeLeft())));
        line.movedAt = performance.now();
        return result;
      } catch (error) {
        if (!isLockTimeout(error)) line.movedAt = performance.now();
        if (!isLockTimeout(error) || lockOf(error) !== lock || timeLeft() <= 0) throw error;
      }
    }
  }

  /** Short while other lines wait for a place. */
  private nextWait(timeLeft: number): number {
    const longest = this.placesWanted > this.placeCount ? BRIEF_WAIT : this.waitInPlace;
    return Math.max(1, Math.min(longest, timeLeft > SECOND ? timeLeft / 2 : timeLeft));
  }
}
