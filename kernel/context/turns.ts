import { rateLimited, unavailable } from "../values/errors";
import type { Context } from "./context";
import { budgetOf } from "./context";

export interface TurnLimits {
  /** Finishes the sentence "Over the limit of 10 ...". */
  readonly unit: string;
  readonly atOnce: number;
  readonly waitingPerCaller: number;
  readonly waiting: number;
}

const RETRY_MILLISECONDS = 2000;

/** A bounded queue for tasks that take much memory. Callers take turns, and each runs one task at a time. */
export class Turns {
  /** In the order in which the callers will be served. */
  private readonly queues = new Map<string, (() => void)[]>();
  private readonly running = new Set<string>();
  private waiting = 0;

  constructor(private readonly limits: TurnLimits) {}

  async run<Result>(caller: string, task: () => Promise<Result>): Promise<Result> {
    await this.turnOf(caller);
    try {
      return await task();
    } finally {
      this.running.delete(caller);
      const own = this.queues.get(caller);
      // To the back, behind everyone who came while this ran.
      if (own && this.queues.delete(caller)) this.queues.set(caller, own);
      this.startNext();
    }
  }

  private turnOf(caller: string): Promise<void> {
    const { unit, waiting, waitingPerCaller } = this.limits;
    const own = this.queues.get(caller) ?? [];
    if (own.length >= waitingPerCaller)
      throw rateLimited(`Over the limit of ${waitingPerCaller} ${unit} waiting for one caller`, RETRY_MILLISECONDS);
    if (this.waiting >= waiting)
      throw unavailable("OVERLOADED", `Over the limit of ${waiting} ${unit} waiting; try again shortly`);
    return new Promise((start) => {
      own.push(start);
      this.queues.set(caller, own);
      this.waiting++;
      this.startNext();
    });
  }

  private startNext(): void {
    for (const [caller, own] of this.queues) {
      if (this.running.size >= this.limits.atOnce) return;
      if (this.running.has(caller)) continue;
      this.running.add(caller);
      this.waiting--;
      own.shift()?.();
      if (own.length === 0) this.queues.delete(caller);
    }
  }
}

/** Less than this is over in a few milliseconds, and is not worth queueing. */
const HEAVY_WORK = 10_000;
const heavyReads = new Turns({ unit: "large reads", atOnce: 2, waitingPerCaller: 50, waiting: 200 });

/**
 * Charges the operation for a read whose size is known only from stored data, and runs it. Large ones take turns, so
 * that many at once cannot fill the heap. The task must not wait for a lock, nor call this again.
 */
export function doWork<Result>(ctx: Context, units: number, task: () => Promise<Result>): Promise<Result> {
  const budget = budgetOf(ctx);
  budget.spend(units);
  if (units < HEAVY_WORK) return task();
  return heavyReads.run(ctx.actor.userId ?? ctx.request.address, () => {
    // The operation's other fields may have used the budget up while this one waited.
    budget.spend(0);
    return task();
  });
}
